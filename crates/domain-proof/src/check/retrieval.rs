use std::fmt;

use appspecific_name::FileName;
use domain_equivalence::Rule;
use domainkit_types::dns::Budget;
use domainkit_types::{Domain, Host, Timestamp};

use crate::look::{Look, Step, Visit};
use crate::method::{Page, nearest_hosts};
use crate::report::{Advice, Attempt, Cause, Evidence, Problem};
use crate::value::http::{Accept, Path, Target};
use crate::value::{Method, PlaceId, Policy};

/// An appspecific file, and where it was found.
///
/// ```
/// # use domain_proof::{Policy, Step};
/// # use domain_proof::types::Timestamp;
/// # use domain_proof::types::zone::Zone;
/// # use domain_proof::http::Response;
/// # let (policy, now, body) = (Policy::new(), Timestamp::UNIX_EPOCH, "KEY");
/// let (domain, names) = ("shop.example".parse()?, ["com.example.key.pem".parse()?]);
/// # let mut step = domain_proof::retrieve(&policy, &domain, &names, now).remove(0);
/// # let dns: Zone = "shop.example. A 93.184.215.14".parse()?;
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # let Step::Fetch(fetch) = step else { panic!("the host has an address") };
/// # let response = Response::new(200).with_header("content-type", "text/plain");
/// # let step = fetch.resume(Ok(response.with_body(body)), now);
/// # let Step::Done(Ok(file)) = step else { panic!("the file was served") };
/// // Retrieving that name from that domain gives the file.
/// assert_eq!(file.url(), "https://shop.example/.well-known/appspecific/com.example.key.pem");
/// assert_eq!((file.name(), file.bytes()), (&names[0], &b"KEY"[..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct File {
    name: FileName,
    resource: Resource,
}

/// A file at any path, and where it was found.
///
/// ```
/// # use domain_proof::{Policy, Step};
/// # use domain_proof::types::Timestamp;
/// # use domain_proof::types::zone::Zone;
/// # use domain_proof::http::Response;
/// # let (policy, now, body) = (Policy::new(), Timestamp::UNIX_EPOCH, "KEY");
/// let (domain, path) = ("shop.example".parse()?, "/key.txt".parse()?);
/// # let mut step = domain_proof::retrieve_path(&policy, &domain, &path, now).remove(0);
/// # let dns: Zone = "shop.example. A 93.184.215.14".parse()?;
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # let Step::Fetch(fetch) = step else { panic!("the host has an address") };
/// # let response = Response::new(200).with_header("content-type", "text/plain");
/// # let step = fetch.resume(Ok(response.with_body(body)), now);
/// # let Step::Done(Ok(resource)) = step else { panic!("the file was served") };
/// // Retrieving that path from that domain gives the resource.
/// assert_eq!(resource.url(), "https://shop.example/key.txt");
/// assert_eq!((resource.media_type(), resource.bytes()), (Some("text/plain"), &b"KEY"[..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Resource {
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
/// For a file outside `/.well-known/appspecific/`, use [`retrieve_path`].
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
    let budget = policy.budget_for_each(hosts.len() * names.len(), now);
    let retrieval = Retrieval { policy, domain, method: Method::Appspecific, budget };
    let step = |host: &(Domain, Rule), name: FileName| {
        let is_page = has_ending_of_page(name.as_str());
        retrieval.start(host, name.path(), is_page, |resource| File { name, resource })
    };
    hosts.iter().flat_map(|host| names.iter().map(|name| step(host, name.clone()))).collect()
}

/// Starts to retrieve the file at `path`, for a format that you parse yourself.
///
/// There is one step for each host that counts for `domain`, nearest first. The rules are those of
/// a check, with the size limit of an appspecific file. A web page is not taken for the file,
/// unless the path ends in `.html`, `.htm` or a slash.
///
/// For appspecific files, use [`retrieve`].
pub fn retrieve_path(
    policy: &Policy,
    domain: &Domain,
    path: &Path,
    now: Timestamp,
) -> Vec<Step<Result<Resource, Attempt>>> {
    let hosts = nearest_hosts(policy.equivalence(), domain);
    let budget = policy.budget_for_each(hosts.len(), now);
    let retrieval = Retrieval { policy, domain, method: Method::HttpFile, budget };
    let is_page = path.last_segment().is_empty() || has_ending_of_page(path.last_segment());
    let step = |host| retrieval.start(host, path.to_string(), is_page, |resource| resource);
    hosts.iter().map(step).collect()
}

fn has_ending_of_page(name: &str) -> bool {
    name.ends_with(".html") || name.ends_with(".htm")
}

/// What the steps of one retrieval have in common.
struct Retrieval<'a> {
    policy: &'a Policy,
    domain: &'a Domain,
    method: Method,
    /// For each step.
    budget: Budget,
}

impl Retrieval<'_> {
    fn start<T: 'static>(
        &self,
        &(ref host, rule): &(Domain, Rule),
        path: String,
        may_be_page: bool,
        wrap: impl FnOnce(Resource) -> T + Send + Sync + 'static,
    ) -> Step<Result<T, Attempt>> {
        let target = Target::https(host.clone().into(), path);
        let place_id = PlaceId { method: self.method, location: target.to_string() };
        let claim = Host::from(self.domain.clone());
        let accept = Accept::text(self.policy.max_appspecific_len());
        let visit = Visit::new(self.policy, &claim, &target, accept, self.budget);
        let read = move |page: &Page| Resource::new(rule, page, may_be_page);
        visit.run(read, move |look| {
            look.explain(&claim, move |Look { trail, result, .. }| {
                Step::Done(match result {
                    Ok(found) => Ok(wrap(Resource { evidence: trail.into_evidence(), ..found })),
                    Err(problem) => Err(trail.into_attempt(place_id, rule, Err(problem)).attempt),
                })
            })
        })
    }
}

impl Resource {
    fn new(rule: Rule, page: &Page, may_be_page: bool) -> Result<Self, Problem> {
        let bytes = page.whole_body()?.into();
        if page.is_web_page() && !may_be_page {
            let cause = Cause::WrongContentType("a web page came back, not the file");
            return Err(Problem::new(cause).with_advice([Advice::WebPage]));
        }
        let url = page.target().to_string();
        Ok(Self { url, rule, media_type: page.media_type(), bytes, evidence: Vec::new() })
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

impl File {
    /// The name that was asked for.
    pub fn name(&self) -> &FileName {
        &self.name
    }

    /// The URL that gave the bytes, after any redirects.
    pub fn url(&self) -> &str {
        self.resource.url()
    }

    /// The rule by which the host that was asked stands for the domain.
    pub fn rule(&self) -> Rule {
        self.resource.rule()
    }

    /// The content type, in lower case and without parameters.
    pub fn media_type(&self) -> Option<&str> {
        self.resource.media_type()
    }

    /// The whole content, decompressed.
    pub fn bytes(&self) -> &[u8] {
        self.resource.bytes()
    }

    /// Each lookup and request on the way.
    pub fn evidence(&self) -> &[Evidence] {
        self.resource.evidence()
    }
}

impl From<File> for Resource {
    fn from(file: File) -> Self {
        file.resource
    }
}

/// Leaves out the content, which may be a token.
impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("File").field("url", &self.url()).finish_non_exhaustive()
    }
}

/// Leaves out the content, which may be a token.
impl fmt::Debug for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resource").field("url", &self.url).finish_non_exhaustive()
    }
}
