use domainkit::{Challenge, Form, Method, Provider, Standing, Timestamp};
use domainkit_store::Store;

/// A row of the table that Widgets had before.
struct OldDomain {
    account: String,
    domain: String,
    /// Widgets told its first customers that they could delete the record, and kept no token.
    token: Option<String>,
    last_seen: Timestamp,
}

async fn adopt(store: &Store, old: &OldDomain) -> Result<(), Box<dyn std::error::Error>> {
    let forms = [Form::usual(Method::DnsTxt)?, Form::dns_txt("@", "widgets-verification={token}")?];
    let provider = Provider::new("widgets.example".parse()?)?.with_forms(forms)?;
    let (host, last_seen) = (old.domain.parse()?, old.last_seen);
    let standing = match &old.token {
        Some(token) => {
            let challenge = Challenge::try_new(provider, host, token.parse()?, None, last_seen)?;
            Standing::import(challenge, last_seen, store.schedule())
        }
        None => Standing::import_settled(store.client().issue(&provider, host)?, last_seen),
    };
    store.import(&old.account.parse()?, standing).await?;
    Ok(())
}
