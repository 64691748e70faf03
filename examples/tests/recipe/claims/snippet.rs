use domainkit::{Challenge, Host};
use domainkit_store::{AccountKey, Claim, ClaimId, Error, Store};

/// Show the instructions of the claim that comes back. If the account has asked before, it holds the
/// earlier challenge.
async fn start(store: &Store, account: &AccountKey, challenge: Challenge) -> Result<Claim, Error> {
    store.add(account, challenge).await
}

/// The "verify" button. The claim's report has the hints.
async fn on_click(store: &Store, account: &AccountKey, id: ClaimId) -> Result<Option<Claim>, Error> {
    match store.get(id).await? {
        Some(claim) if claim.account() == account => match store.check_now(id).await {
            Err(Error::TooSoon { .. }) => Ok(Some(claim)),
            checked => checked.map(Some),
        },
        _ => Ok(None),
    }
}

/// Ask this before you act for a domain.
async fn holds(store: &Store, account: &AccountKey, host: &Host) -> Result<bool, Error> {
    Ok(store.holders(host).await?.iter().any(|holder| holder.account() == account))
}
