use domainkit::{Challenge, Client, Host, Provider};

fn issue(client: &Client, provider: &Provider, typed: &str) -> Result<Challenge, Box<dyn std::error::Error>> {
    // Capitals, Unicode and a whole pasted URL are fine. An error says what is wrong with the text.
    let host = Host::from_user_input(typed)?;
    Ok(client.issue(provider, host)?)
}
