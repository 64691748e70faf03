use std::fmt;

use appspecific_name::FileName;
use domain_equivalence::Rule;
use domainkit_types::{Domain, Host, Timestamp};

use crate::look::{Look, Step, Visit};
use crate::method::{Page, nearest_hosts};
use crate::report::{Advice, Attempt, Cause, Evidence, Problem};
use crate::value::http::{Accept, Target};
use crate::value::{Method, PlaceId, Policy};

/// An appspecific file, and where it was found.
#[derive(Clone, PartialEq, Eq)]
pub struct File {
    name: FileName,
    url: String,
    rule: Rule,
    media_type: Option<String>,
    bytes: Vec<u8>,
    evidence: Vec<Evidence>,
}

/// Starts to retrieve appspecific files that count for `domain` (rules 4 and 5).
///
/// There is one step for each host and name: nearest host first, then in the order of `names`.
/// Each ends with the file, or with the attempt that says why there is none. A web page is not
/// taken for the file, unless the name ends in `.html` or `.htm`.
///
/// ```
/// # use domain_proof::{Equivalence, Policy, retrieve, types::Timestamp};
/// let policy = Policy::new().with_equivalence(Equivalence::new().with_www(true));
/// let names = ["com.example.key.pem".parse()?];
/// let steps = retrieve(&policy, &"example.org".parse()?, &names, Timestamp::UNIX_EPOCH);
/// assert_eq!(steps.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn retrieve(
    policy: &Policy,
    domain: &Domain,
    names: &[FileName],
    now: Timestamp,
) -> Vec<Step<Result<File, Attempt>>> {
    let hosts = nearest_hosts(policy.equivalence(), domain);
    let claim = Host::from(domain.clone());
    let budget = policy.budget_for_each(hosts.len() * names.len(), now);
    let step = |(host, rule): (Domain, Rule), name: FileName| {
        let target = Target::https(host.into(), name.path());
        let place_id = PlaceId { method: Method::Appspecific, location: target.to_string() };
        let visit =
            Visit::new(policy, &claim, &target, Accept::text(policy.max_appspecific_len()), budget);
        let read = move |page: &Page| File::new(name.clone(), rule, page);
        let claim = claim.clone();
        visit.run(read, move |look| {
            look.explain(&claim, move |Look { trail, result, .. }| {
                Step::Done(match result {
                    Ok(file) => Ok(File { evidence: trail.into_evidence(), ..file }),
                    Err(problem) => Err(trail.into_attempt(place_id, rule, Err(problem)).attempt),
                })
            })
        })
    };
    hosts
        .iter()
        .flat_map(|host| names.iter().map(|name| step(host.clone(), name.clone())))
        .collect()
}

impl File {
    fn new(name: FileName, rule: Rule, page: &Page) -> Result<Self, Problem> {
        let bytes = page.whole_body()?.into();
        if page.is_web_page() && !matches!(name.parts().next_back(), Some("html" | "htm")) {
            let cause = Cause::WrongContentType("a web page came back, not the file");
            return Err(Problem::new(cause).with_advice([Advice::WebPage]));
        }
        let url = page.target().to_string();
        let media_type = page.media_type();
        Ok(Self { name, url, rule, media_type, bytes, evidence: Vec::new() })
    }

    /// The name that was asked for.
    pub fn name(&self) -> &FileName {
        &self.name
    }

    /// The URL that gave the bytes, after any redirects.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The rule by which the host that was asked stands for the domain.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The content type, in lower case and without parameters.
    pub fn media_type(&self) -> Option<&str> {
        self.media_type.as_deref()
    }

    /// The whole content, decompressed.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Each lookup and request on the way.
    pub fn evidence(&self) -> &[Evidence] {
        &self.evidence
    }
}

/// Leaves out the content, which may be a token.
impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("File").field("url", &self.url).finish_non_exhaustive()
    }
}
