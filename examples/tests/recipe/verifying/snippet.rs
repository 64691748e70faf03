use domainkit::{Challenge, Client, Hint, HintCode, Verdict};

/// Plain text, to be escaped like the instructions.
async fn result_lines(client: &Client, challenge: &Challenge) -> Vec<String> {
    let report = client.verify(challenge).await;
    let headline = match report.verdict() {
        Verdict::Verified => "The domain is yours.",
        Verdict::NotVerified => "We did not find the proof.",
        Verdict::Inconclusive => "We could not check everywhere, and will try again.",
    };
    let mut lines = vec![headline.to_owned()];
    for hint in report.hints() {
        lines.push(wording(hint));
    }
    lines
}

fn wording(hint: &Hint) -> String {
    match (hint.code(), hint.value("host")) {
        (HintCode::CertificateExpired, Some(host)) => format!("Please renew the certificate of {host}."),
        _ => hint.message().to_owned(),
    }
}
