use domain_equivalence::Rule;
use domainkit_types::{Host, Timestamp};
use verify_txt::Record;

use crate::look::{Look, Step, Visit};
use crate::method::{Page, read_listing};
use crate::report::{Attempt, Evidence};
use crate::value::http::{Accept, Target};
use crate::value::{Method, PlaceId, Policy};

/// The records that a site's `/verify.txt` has for its own host.
///
/// ```
/// # use domain_proof::{Policy, Step};
/// # use domain_proof::types::Timestamp;
/// # use domain_proof::types::zone::Zone;
/// # use domain_proof::http::Response;
/// # let (now, host) = (Timestamp::UNIX_EPOCH, "shop.example".parse()?);
/// let body = "shop.example widgets.example ada\nother.example widgets.example bob\n";
/// # let mut step = domain_proof::retrieve_verify_txt(&Policy::new(), &host, now);
/// # let dns: Zone = "shop.example. A 93.184.215.14".parse()?;
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # let Step::Fetch(fetch) = step else { panic!("the host has an address") };
/// # let response = Response::new(200).with_header("content-type", "text/plain");
/// # let step = fetch.resume(Ok(response.with_body(body)), now);
/// # let Step::Done(Ok(listing)) = step else { panic!("the file was served") };
/// // When shop.example serves that file, only its own line is listed.
/// assert_eq!(listing.records().len(), 1);
/// assert_eq!(listing.records()[0].value(), Some("ada"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    url: String,
    records: Vec<Record<'static>>,
    evidence: Vec<Evidence>,
}

/// Starts to retrieve a host's `/verify.txt`, under the same rules as a check.
///
/// A record may have no value, and a provider may have several. Those prove no token, so they come
/// as data. The step ends with the listing, or with the attempt that says why there is no file.
pub fn retrieve_verify_txt(
    policy: &Policy,
    host: &Host,
    now: Timestamp,
) -> Step<Result<Listing, Attempt>> {
    let target = Target::https(host.clone(), verify_txt::PATH.into());
    let place_id = PlaceId { method: Method::VerifyTxt, location: target.to_string() };
    let accept = Accept::text(policy.max_verify_txt_len());
    let visit = Visit::new(policy, host, &target, accept, policy.budget_for_each(1, now));
    let (policy, host, claim) = (policy.clone(), host.clone(), host.clone());
    let read = move |page: &Page| {
        let file = read_listing(&policy, page)?;
        let records = file.records().filter(|record| host.matches(record.domain()));
        Ok((page.target().to_string(), records.map(Record::into_owned).collect()))
    };
    visit.run(read, move |look| {
        look.explain(&claim, move |Look { trail, result, .. }| {
            Step::Done(match result {
                Ok((url, records)) => Ok(Listing { url, records, evidence: trail.into_evidence() }),
                Err(problem) => {
                    Err(trail.into_attempt(place_id, Rule::SameHost, Err(problem)).attempt)
                }
            })
        })
    })
}

impl Listing {
    /// The URL that gave the file, after any redirects.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The records that name the host, in the file's order.
    pub fn records(&self) -> &[Record<'static>] {
        &self.records
    }

    /// Each lookup and request on the way.
    pub fn evidence(&self) -> &[Evidence] {
        &self.evidence
    }
}
