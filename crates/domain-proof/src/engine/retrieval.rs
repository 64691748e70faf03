use std::fmt;

use domainkit_types::{Domain, Host, Timestamp};

use super::Step;
use crate::http::Target;
use crate::method::Appspecific;
use crate::place::{self, Place, Site};
use crate::report::Failure;
use crate::web::{Page, Visit};
use crate::{Attempt, Evidence, FileName, Hint, Policy, Reason, Rule};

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
    let (hosts, claim) = (place::hosts(policy.equivalence(), domain), Host::from(domain.clone()));
    let budget = policy.budget_for_each(hosts.len() * names.len(), now);
    let step = |(host, rule): (Domain, Rule), name: FileName| {
        let target = Target::https(host.into(), name.path());
        let visit = Visit::new(policy, &claim, &target, policy.0.max_appspecific_len, budget);
        visit.run(move |trail, page| match page.and_then(|page| File::new(name, rule, &page)) {
            Ok(file) => Ok(File { evidence: trail.evidence, ..file }),
            Err(failure) => {
                let place = Place {
                    method: crate::Method::Appspecific,
                    rule,
                    site: Site::Web { judge: &Appspecific, target },
                };
                Err(trail.into_attempt(&place, Err(failure)))
            }
        })
    };
    hosts
        .iter()
        .flat_map(|host| names.iter().map(|name| step(host.clone(), name.clone())))
        .collect()
}

impl File {
    fn new(name: FileName, rule: Rule, page: &Page) -> Result<Self, Failure> {
        let bytes = page.whole_body()?.into();
        if page.is_web_page() && !matches!(name.parts().next_back(), Some("html" | "htm")) {
            let message = "a web page came back, not the file";
            return Err(
                Failure::new(Reason::WrongContentType, message).with_hints([Hint::web_page()])
            );
        }
        let (url, media_type) = (page.target.to_string(), page.media_types.first().cloned());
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
