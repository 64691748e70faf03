use domainkit::{Client, Host, Instruction, Provider, Schedule, Standing, Verdict};

/// Make the client once, with `Client::system()`. Show the instructions, and store the standing.
fn start(client: &Client, typed: &str) -> Result<(Standing, Vec<Instruction>), Box<dyn std::error::Error>> {
    let provider = Provider::new("widgets.example".parse()?)?;
    let challenge = client.issue(&provider, Host::from_user_input(typed)?)?;
    let instructions = client.policy().instructions(&challenge)?;
    Ok((Standing::new(challenge), instructions))
}

/// Call this when the customer asks, and at each `standing.next_check()`. Then store the standing again.
async fn check(client: &Client, standing: &mut Standing) -> String {
    let report = client.recheck(standing).await;
    if let Some(event) = standing.apply(&report, &Schedule::new(), client.now()).event() {
        println!("{}: {event}", standing.challenge().host());
    }
    match (report.verdict(), report.hints().first()) {
        (Verdict::Verified, _) => "It is yours.".into(),
        (_, Some(what_to_fix)) => what_to_fix.to_string(),
        (Verdict::NotVerified, None) => "The proof is not there.".into(),
        (Verdict::Inconclusive, None) => "We could not tell, and will try again.".into(),
    }
}
