use domainkit::routing::{CaaOutcome, Target};
use domainkit::{Challenge, Client, Verdict};

/// What the customer still has to do. With nothing left, serve the domain and order its certificate.
async fn steps_left(client: &Client, challenge: &Challenge) -> Result<Vec<String>, Error> {
    let domain = challenge.host().domain().ok_or("an address is no domain")?;
    let target = Target::web(["edge.widgets.example".parse()?], [])?;
    let issuers = ["letsencrypt.org".parse()?];
    let dns = client.without_second_opinions();
    let (report, routing, caa) =
        tokio::join!(client.verify(challenge), dns.routing(domain, &target), dns.caa(domain, &issuers));
    let (routing, caa) = (routing?, caa?);

    let mut steps = Vec::new();
    if report.verdict() != Verdict::Verified {
        steps.push(report.hints().first().map_or("Try again later.".into(), ToString::to_string));
    }
    // An alias brings its target's CAA records with it, so those come last.
    if !routing.points_at_us() {
        steps.push(routing.hints().first().map_or("Try again later.".into(), ToString::to_string));
        steps.extend(routing.publish().iter().map(|record| format!("Add {record}")));
    } else if caa.outcome() != CaaOutcome::Allowed {
        steps.push("We cannot get a certificate yet. Check your CAA records.".into());
        steps.extend(caa.publish().iter().map(|record| format!("Add {record}")));
    }
    Ok(steps)
}

type Error = Box<dyn std::error::Error>;
