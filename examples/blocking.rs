//! The coordinator, driven by threads and blocking calls. It needs only `domain-proof`.
//!
//! A zone and a function stand in for your blocking DNS and HTTP clients.

use std::sync::{Arc, mpsc};
use std::{thread, time::SystemTime};

use domain_proof::http::{FetchError, Request, Response};
use domain_proof::task::{Action, Reply, Task, Work};
use domain_proof::types::{Timestamp, zone::Zone};
use domain_proof::{Challenge, Coordinator, Policy, Provider, Report};
use domainkit::proof as domain_proof;

const TOKEN: &str = "k7qm2vx9pl4tr8wz3nb6cy";

fn main() -> anyhow::Result<()> {
    let dns: Zone = "example.org. A 93.184.215.14\nwww.example.org. CNAME example.org.".parse()?;
    let provider = Provider::new("widgets.example".parse()?)?;
    let challenge = Challenge::new(provider, "example.org".parse()?, TOKEN.parse()?, now());

    let report =
        drive(Coordinator::verify(&Policy::new(), &challenge, None, now()), &Arc::new(dns));
    report.attempts().iter().for_each(|attempt| println!("{attempt}"));
    println!("{}", report.verdict());
    anyhow::ensure!(report.proof().is_some());
    Ok(())
}

/// Each task has a thread, so that a server that hangs cannot hide another proof.
fn drive(mut coordinator: Coordinator, dns: &Arc<Zone>) -> Report {
    let (sender, replies) = mpsc::channel();
    loop {
        match coordinator.next_action(now()) {
            Action::Start(task) => {
                let (sender, dns) = (sender.clone(), dns.clone());
                thread::spawn(move || sender.send((perform(&task, &dns), task)).ok());
            }
            Action::Wait(limit) => {
                for (reply, task) in
                    replies.recv_timeout(limit).into_iter().chain(replies.try_iter())
                {
                    coordinator.accept(&task, reply);
                }
            }
            Action::Finish => return coordinator.finish(),
        }
    }
}

/// Real clients should give up after `task.timeout()`, so that their threads end.
fn perform(task: &Task, dns: &Zone) -> Reply {
    match task.work() {
        Work::Resolve(question) => Reply::Answer(dns.answer(question)),
        Work::Fetch(request) => Reply::Fetched(get(request)),
        _ => Reply::Unable,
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
