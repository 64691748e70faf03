use crate::database::Statement;
use crate::{ClaimId, Error, Store};

impl Store {
    /// Deletes a claim and its history, and says whether there was one.
    ///
    /// Its events that are in the outbox stay there. The result of a check under way is dropped.
    ///
    /// # Errors
    /// The database fails.
    pub async fn remove(&self, id: ClaimId) -> Result<bool, Error> {
        let delete = |sql| Statement::new(sql).integer(id.get());
        let mut transaction = self.database.begin().await?;
        transaction.run(delete("DELETE FROM domainkit_queue WHERE claim = $1")).await?;
        transaction.run(delete("DELETE FROM domainkit_events WHERE claim = $1")).await?;
        let claim = delete("DELETE FROM domainkit_claims WHERE id = $1 RETURNING id");
        let removed = transaction.run(claim).await?;
        transaction.commit().await?;
        Ok(!removed.is_empty())
    }
}
