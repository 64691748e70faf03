//! The sans-IO engine, driven by threads and blocking calls. It needs only `domain-proof`.
//!
//! A zone and a function stand in for your blocking DNS and HTTP clients.

use std::{thread, time::SystemTime};

use domain_proof::http::{FetchError, Request, Response};
use domain_proof::types::{Timestamp, zone::Zone};
use domain_proof::{Challenge, Check, Policy, Provider, Step};
use domainkit::proof as domain_proof;

const TOKEN: &str = "k7qm2vx9pl4tr8wz3nb6cy";

fn main() -> anyhow::Result<()> {
    let dns: Zone = "example.org. A 93.184.215.14\nwww.example.org. CNAME example.org.".parse()?;
    let provider = Provider::new("widgets.example".parse()?)?;
    let challenge = Challenge::new(provider, "example.org".parse()?, TOKEN.parse()?, now());

    let (mut check, steps) = Check::start(&Policy::new(), &challenge, now());
    // One thread for each step, so that a server that hangs cannot hide another proof.
    thread::scope(|scope| {
        let threads: Vec<_> =
            steps.into_iter().map(|step| scope.spawn(|| drive(step, &dns))).collect();
        threads.into_iter().flat_map(|thread| thread.join()).for_each(|end| check.record(end));
    });

    let report = check.finish();
    report.attempts().iter().for_each(|attempt| println!("{attempt}"));
    println!("{}", report.verdict());
    anyhow::ensure!(report.proof().is_some());
    Ok(())
}

/// Real clients should wait no longer than `lookup.timeout()` and `fetch.timeout()`.
fn drive<T>(mut step: Step<T>, dns: &Zone) -> T {
    loop {
        step = match step {
            Step::Lookup(lookup) => {
                let answers: Vec<_> = lookup.questions().iter().map(|it| dns.answer(it)).collect();
                lookup.resume(answers, now())
            }
            Step::Fetch(fetch) => {
                let result = get(fetch.request());
                fetch.resume(result, now())
            }
            Step::Done(result) => return result,
        };
    }
}

/// A site that sends everything to its `www`, where the appspecific file is.
fn get(request: &Request) -> Result<Response, FetchError> {
    Ok(match (request.host().matches("www.example.org"), request.path()) {
        (false, path) => {
            Response::new(301).with_header("location", format!("//www.example.org{path}"))
        }
        (true, "/.well-known/appspecific/example.widgets.txt") => {
            Response::new(200).with_body(TOKEN)
        }
        (true, _) => Response::new(404),
    })
}

fn now() -> Timestamp {
    SystemTime::now().into()
}
