use domainkit::{Client, Form, Host, Provider, ReadOutcome};

/// The account that a handle names, if it names just one. An error means that we could not tell.
async fn resolve(client: &Client, handle: &str) -> Result<Option<String>, Box<dyn std::error::Error>> {
    let provider = Provider::new("widgets.example".parse()?)?.with_forms([
        Form::dns_txt("_atproto", "did=did:{token}")?,
        Form::http_file("/.well-known/atproto-did", "did:{token}")?,
    ])?;
    let reading = client.read(&provider, Host::from_user_input(handle)?, None).await?;
    if reading.outcome() == ReadOutcome::Inconclusive {
        return Err("the handle could not be read; keep what you knew, and try again later".into());
    }
    Ok(reading.one().map(|rest| format!("did:{rest}")))
}
