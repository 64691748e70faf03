use serde_json::json;

use crate::database::Statement;
use crate::page::Span;
use crate::stored::{self, Summary};
use crate::{AccountKey, ClaimId, Cursor, Error, Fault, Page, SetAside, Store};

impl Store {
    /// A page of the claims that a worker or a migration could not read. The limit is held to 1 to
    /// 1,000.
    ///
    /// # Errors
    /// The database fails.
    pub async fn list_set_aside(
        &self,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Page<SetAside>, Error> {
        let span = Span::new(after, limit);
        let select = Statement::new(format!(
            "SELECT {} FROM domainkit_claims WHERE fault IS NOT NULL AND id > $1
             ORDER BY id LIMIT $2",
            SetAside::COLUMNS,
        ));
        let select = select.integer(span.after_id()).count(span.rows_to_fetch());
        span.page(&self.database.read(select).await?, SetAside::read)
    }

    /// Returns a claim to its schedule, once you have mended its `standing` in the table
    /// `domainkit_claims`, or have upgraded to a release that reads it.
    ///
    /// # Errors
    /// The claim is missing or still unreadable, or the database fails.
    pub async fn put_back(&self, id: ClaimId) -> Result<(), Error> {
        let unreadable = |fault| Error::Unreadable { claim: id, fault };
        let mut transaction = self.database.begin().await?;
        let lock = Statement::new("UPDATE domainkit_queue SET lease = NULL WHERE claim = $1");
        transaction.run(lock.integer(id.get())).await?;
        let select = Statement::new("SELECT standing, account FROM domainkit_claims WHERE id = $1");
        let row = transaction.run(select.integer(id.get())).await?.pop();
        let row = row.ok_or(Error::NotFound { claim: id })?;
        let standing = stored::decode(row.text(0)).map_err(unreadable)?;
        row.parse::<AccountKey>(1).ok_or(unreadable(Fault::Corrupt))?;

        let Summary { host, status, lane, due } = Summary::of(&standing, &self.client);
        let rows =
            [json!({ "id": id.get(), "host": host, "status": status, "lane": lane, "due": due })];
        let batch = self
            .database
            .dialect()
            .batch("id BIGINT, host TEXT, status TEXT, lane TEXT, due BIGINT");
        let claim = format!(
            "UPDATE domainkit_claims SET host = batch.host, status = batch.status, fault = NULL
             FROM {batch} WHERE domainkit_claims.id = batch.id"
        );
        transaction.run(Statement::new(claim).rows(&rows)?).await?;
        let queue = format!(
            "UPDATE domainkit_queue SET lane = batch.lane, due = batch.due
             FROM {batch} WHERE claim = batch.id"
        );
        transaction.run(Statement::new(queue).rows(&rows)?).await?;
        transaction.commit().await
    }
}
