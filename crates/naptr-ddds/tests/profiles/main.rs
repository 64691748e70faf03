//! The profiles, each against its standard, and the mechanism that they share.
#![cfg(test)]

mod diameter;
mod kerberos;
mod mechanism;
#[cfg(feature = "peppol")]
mod peppol;
mod radius;
mod sip;

use std::time::Duration;

use naptr_ddds::profile::{Server, ServerQuery};
use naptr_ddds::types::dns::{Answer, DnsFailure, Question, Security};
use naptr_ddds::types::{Timestamp, zone::Zone};
use naptr_ddds::{Resolution, Step};

const START: Timestamp = Timestamp::UNIX_EPOCH;

/// DNS for `example.com`, in which some questions fail and some answers are unsigned.
#[derive(Default)]
struct World {
    zone: String,
    failing: Vec<&'static str>,
    unsigned: Vec<&'static str>,
    pause: Duration,
}

struct Run {
    resolution: Resolution<Server>,
    /// Each question and each server, as they came.
    events: Vec<String>,
}

impl World {
    fn new(zone: &str) -> Self {
        Self { zone: zone.into(), ..Self::default() }
    }

    fn run(&self, query: impl Into<ServerQuery>) -> Run {
        let zone: Zone = format!("$ORIGIN example.com.\n$TTL 300\n{}", self.zone).parse().unwrap();
        let mut events = Vec::new();
        let mut now = START;
        let mut step = query.into().start(now, || 0);
        loop {
            step = match step {
                Step::Lookup(lookup) => {
                    events.extend(lookup.questions().iter().map(short));
                    let answer = |question| self.answer(&zone, question);
                    let answers: Vec<_> = lookup.questions().iter().map(answer).collect();
                    lookup.resume(answers, now)
                }
                Step::Found(found) => {
                    events.push(format!("= {}", short(found.candidate())));
                    now = now + self.pause;
                    found.resume(now)
                }
                Step::Done(resolution) => return Run { resolution, events },
            };
        }
    }

    fn answer(&self, zone: &Zone, question: &Question) -> Answer {
        let is_among = |questions: &[&str]| questions.contains(&short(question).as_str());
        if is_among(&self.failing) {
            return Answer::failure(DnsFailure::ResponseCode(2));
        }
        let security = if is_among(&self.unsigned) { Security::Insecure } else { Security::Secure };
        zone.answer(question).with_security(security)
    }
}

impl Run {
    fn servers(&self) -> Vec<String> {
        self.resolution.candidates().iter().map(short).collect()
    }

    fn first(&self) -> &Server {
        &self.resolution.candidates()[0]
    }
}

/// Leaves out the domain, as a zone file would.
fn short(item: &impl ToString) -> String {
    let text = item.to_string().replace("example.com. ", "example.com ");
    text.replace(".example.com", "").replace("example.com", "@")
}

fn servers(query: impl Into<ServerQuery>, zone: &str) -> Vec<String> {
    World::new(zone).run(query).servers()
}
