//! The customer's page where things go wrong: refusals, limits, outages and rivals.

use std::sync::{Arc, Mutex};

use domainkit::dns::{Answer, DnsFailure, Question, RecordType};
use domainkit::memory::MemoryResolver;
use domainkit::{BoxFuture, Resolver};
use domainkit_examples::DnsServer;
use serde_json::Value;

use crate::http::{self, Reply};
use crate::{Service, until};

const SERVFAIL: u16 = 2;
const FORM: &str = "Content-Type: application/x-www-form-urlencoded";

struct Site(Service);

impl Site {
    fn start(flags: &[&str]) -> Self {
        let [service] = Service::start(&[&["--database=sqlite::memory:"], flags].concat());
        Self(service)
    }

    fn asking(dns: &DnsServer) -> Self {
        Self::start(&["--cooldown=0", "--resolver", &dns.address().to_string()])
    }

    async fn get(&self, path: &str) -> Reply {
        http::send(&self.0.address, &format!("GET {path}"), &[], "").await
    }

    async fn post(&self, path: &str, headers: &[&str], form: &str) -> Reply {
        let headers = [&[FORM], headers].concat();
        http::send(&self.0.address, &format!("POST {path}"), &headers, form).await
    }

    /// Gives the path that the form redirects to.
    async fn submit(&self, path: &str, form: &str) -> String {
        let reply = self.post(path, &[], form).await;
        assert_eq!(reply.status(), 303, "{reply:?}");
        reply.header("location").unwrap().into()
    }

    async fn add(&self, domain: &str) -> String {
        self.submit("/", &format!("domain={domain}")).await
    }

    async fn check(&self, claim: &str) -> String {
        self.get(&self.submit(&format!("{claim}/check"), "").await).await.body
    }

    /// Gives the page once it has all these words.
    async fn await_page(&self, path: &str, wanted: &[&str]) -> String {
        let page = Mutex::new(String::new());
        until(async || {
            let body = self.get(path).await.body;
            let has_all = wanted.iter().all(|words| body.contains(words));
            *page.lock().unwrap() = body;
            has_all
        })
        .await;
        page.into_inner().unwrap()
    }

    async fn prove(&self, claim: &str) {
        let json = self.get(&claim.replace("claims", "domains")).await.body;
        let json: Value = json.parse().unwrap();
        let record = json["instructions"][0]["record"]["zone_text"].as_str().unwrap();
        self.0.call("POST /demo/records", record).await;
        self.check(claim).await;
    }
}

/// Notes each question.
#[derive(Default)]
struct Watched {
    records: MemoryResolver,
    asked: Mutex<Vec<Question>>,
}

impl Resolver for Watched {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        self.asked.lock().unwrap().push(question.clone());
        self.records.resolve(question)
    }
}

/// The lookup of the proof fails, and all others work.
struct FailingProof(MemoryResolver);

impl Resolver for FailingProof {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        if question.name().to_string().starts_with("_widgets-challenge.") {
            return Box::pin(async { Answer::failure(DnsFailure::ResponseCode(SERVFAIL)) });
        }
        self.0.resolve(question)
    }
}

struct Silent;

impl Resolver for Silent {
    fn resolve<'a>(&'a self, _question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(std::future::pending())
    }
}

fn assert_blames_nobody(page: &str) {
    for blame in ["did not find", "no trace", "Not yet", "found no record", "id=\"hint\""] {
        assert!(!page.contains(blame), "{blame} in {page}");
    }
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn a_refused_domain_comes_back_with_its_cause() {
    let reply = Site::start(&[]).post("/", &[], "domain=co.uk").await;
    assert_eq!(reply.status(), 422);
    assert!(reply.body.contains("co.uk is a public suffix"), "{reply:?}");
    assert!(reply.body.contains(r#"value="co.uk""#), "{reply:?}");
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn an_international_domain_is_shown_in_both_spellings() {
    let site = Site::start(&[]);
    let page = site.get(&site.add("b%C3%BCcher.example").await).await.body;
    assert!(page.contains("<h1>xn--bcher-kva.example</h1>"), "{page}");
    assert!(page.contains("<bdi>bücher.example</bdi>"), "{page}");
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn an_unknown_claim_has_a_page_of_its_own() {
    let site = Site::start(&[]);
    for reply in [
        site.get("/claims/1").await,
        site.get("/claims/one").await,
        site.post("/claims/1/check", &[], "").await,
    ] {
        assert_eq!(reply.status(), 404);
        assert!(reply.body.contains("<h1>Page not found</h1>"), "{reply:?}");
        assert!(reply.header("content-security-policy").unwrap().contains("default-src 'none'"));
    }
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn a_form_from_another_site_is_refused() {
    let site = Site::start(&[]);
    let claim = site.add("shop.example").await;
    for header in [
        "Sec-Fetch-Site: cross-site",
        "Sec-Fetch-Site: same-site",
        "Origin: http://other.example",
        "Origin: null",
    ] {
        for path in ["/", &format!("{claim}/check"), "/demo/records"] {
            let reply = site.post(path, &[header], "domain=shop.example").await;
            assert_eq!(reply.status(), 403, "{header} to {path}");
        }
    }
    assert_eq!(site.get("/claims/2").await.status(), 404);
    for header in ["Sec-Fetch-Site: same-origin", &format!("Origin: http://{}", site.0.address)] {
        assert_eq!(site.post("/", &[header], "domain=shop.example").await.status(), 303);
    }
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn a_second_check_is_told_how_long_to_wait() {
    let site = Site::start(&["--cooldown=3600"]);
    let claim = site.add("shop.example").await;
    assert!(!site.check(&claim).await.contains("ask again"));
    let page = site.check(&claim).await;
    let (_, wait) = page.split_once("You can ask again in ").expect(&page);
    let seconds: u32 = wait.split_once(" seconds").unwrap().0.parse().unwrap();
    assert!((3000..=3600).contains(&seconds), "{seconds}");
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn the_target_is_the_one_in_the_flag() {
    let site = Site::start(&["--target=in.gadgets.example"]);
    let (subdomain, bare) = (site.add("www.shop.example").await, site.add("shop.example").await);
    site.await_page(&subdomain, &["<code>CNAME</code>", "<code>in.gadgets.example</code>"]).await;
    site.await_page(&bare, &["<code>A</code>", "<code>192.0.2.1</code>"]).await;
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn an_outage_of_our_resolver_is_not_the_customers_mistake() {
    let records = MemoryResolver::new();
    records.set_outage(Some(DnsFailure::ResponseCode(SERVFAIL)));
    let dns = DnsServer::start(records).await.unwrap();
    let site = Site::asking(&dns);
    let claim = site.add("www.shop.example").await;
    let page = site.await_page(&claim, &["a problem on our side", "Could not tell"]).await;
    assert_blames_nobody(&page);
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn a_record_that_could_not_be_read_is_not_called_missing() {
    let records = MemoryResolver::new();
    records.publish("shop.example. TXT exists").unwrap();
    let dns = DnsServer::start(FailingProof(records)).await.unwrap();
    let site = Site::asking(&dns);
    let claim = site.add("shop.example").await;
    let page = site.await_page(&claim, &["We could not tell, because"]).await;
    assert!(page.contains("so we cannot see its records"), "{page}");
    assert!(!page.contains("no trace") && !page.contains("did not find"), "{page}");
    assert!(page.contains("Prove it with a file"), "{page}");
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn a_broken_database_is_called_our_problem() {
    let folder = tempfile::tempdir().unwrap();
    let url = format!("sqlite:{}/domains.sqlite?mode=rwc", folder.path().display());
    let [service] = Service::start(&["--database", &url]);
    let site = Site(service);
    let claim = site.add("www.shop.example").await;
    sqlx::any::install_default_drivers();
    let database = sqlx::AnyPool::connect(&url).await.unwrap();
    // The service may be writing.
    let run = async |sql: &'static str| {
        until(async || sqlx::query(sql).execute(&database).await.is_ok()).await;
    };

    run("ALTER TABLE domainkit_queue RENAME TO lost_queue").await;
    let says = "We could not check, because of a problem on our side";
    until(async || site.check(&claim).await.contains(says)).await;

    run("ALTER TABLE domainkit_claims RENAME TO lost_claims").await;
    for reply in [site.get(&claim).await, site.post("/", &[], "domain=other.example").await] {
        assert_eq!(reply.status(), 500);
        assert!(reply.body.contains("<h1>A problem on our side</h1>"), "{reply:?}");
        assert!(!reply.body.contains("domainkit_"), "{reply:?}");
    }
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn pages_come_while_dns_is_silent() {
    let dns = DnsServer::start(Silent).await.unwrap();
    let site = Site::asking(&dns);
    let page = site.check(&site.add("www.shop.example").await).await;
    assert!(page.contains("The check is taking a while"), "{page}");
    assert!(page.contains("Could not tell"), "{page}");
    assert_blames_nobody(&page);
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn a_reload_drops_the_notice_of_a_check_that_has_ended_since() {
    let site = Site::start(&[]);
    let claim = site.add("www.shop.example").await;
    site.await_page(&claim, &["We did not find your proof"]).await;
    for (asked_at, is_shown) in [(0, false), (u64::MAX, true)] {
        let page = site.get(&format!("{claim}?check=still-running&at={asked_at}")).await.body;
        assert_eq!(page.contains("The check is taking a while"), is_shown, "{page}");
    }
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn views_share_their_lookups() {
    const VIEWS: usize = 40;
    let watched = Arc::new(Watched::default());
    let dns = DnsServer::start(watched.clone()).await.unwrap();
    let site = Site::asking(&dns);
    let claim = site.add("www.shop.example").await;
    futures_util::future::join_all((0..VIEWS).map(|_| site.await_page(&claim, &["Not yet"]))).await;

    // Only routing asks this. On a busy machine, a datagram may be sent again.
    let routing = Question::new("www.shop.example".parse().unwrap(), RecordType::CNAME);
    let times = watched.asked.lock().unwrap().iter().filter(|&asked| *asked == routing).count();
    assert!((1..VIEWS / 4).contains(&times), "asked {times} times");
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn what_an_alias_leads_to_is_not_shown() {
    let site = Site::start(&[]);
    let records = "_widgets-challenge.www.shop.example. CNAME vault.internal.example.\n\
        vault.internal.example. TXT classified";
    assert_eq!(site.0.call("POST /demo/records", records).await, "");
    let page = site.await_page(&site.add("www.shop.example").await, &["Not yet"]).await;
    assert!(!page.contains("classified"), "{page}");
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn only_the_holder_is_told_that_it_is_verified() {
    for (rule, first_label, second_label) in [
        ("many", "Verified", "Verified"),
        ("first-keeps", "Verified", "Waiting"),
        ("newest-takes", "Taken over", "Verified"),
    ] {
        let site = Site::start(&["--holders", rule]);
        let first = site.add("www.shop.example").await;
        site.prove(&first).await;
        site.await_page(&first, &[">Verified</span>"]).await;
        let second = site.add("www.shop.example").await;
        site.await_page(&second, &[">Pending</span>", "Another account holds this domain."]).await;
        site.prove(&second).await;

        for (claim, label) in [(second, second_label), (first, first_label)] {
            let page =
                site.await_page(&claim, &[&format!("<title>www.shop.example: {label} ")]).await;
            if label != "Verified" {
                assert!(page.contains("Another account holds this domain."), "{rule}: {page}");
                assert!(!page.contains("You have proven"), "{rule}: {page}");
                assert!(!page.contains("edge.widgets.example"), "{rule}: {page}");
            }
        }
    }
}
