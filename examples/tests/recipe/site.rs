//! A customer's DNS and web site in memory, and a client that looks at them.

use domainkit::http::Response;
use domainkit::memory::{MemoryClock, MemoryFetcher, MemoryResolver};
use domainkit::{Challenge, Client, Provider, Verdict};

pub(crate) const HOME_PAGE: &str = "https://shop.example/";

pub(crate) struct Site {
    pub(crate) client: Client,
    pub(crate) dns: MemoryResolver,
    pub(crate) web: MemoryFetcher,
    pub(crate) clock: MemoryClock,
}

impl Site {
    /// `shop.example` has an address, and no proof.
    pub(crate) fn new() -> Self {
        let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
        dns.publish_host(&"shop.example".parse().unwrap());
        let clock = MemoryClock::new(domainkit::now());
        let client = Client::new(dns.clone(), web.clone()).with_clock(clock.clone());
        Self { client, dns, web, clock }
    }

    pub(crate) fn issue(&self, provider: &Provider) -> Challenge {
        self.client.issue(provider, "shop.example".parse().unwrap()).unwrap()
    }

    /// Replaces `TOKEN` in the text of a record, of the home page's head or of a file.
    pub(crate) async fn verdict_with(provider: &Provider, published: Published) -> Verdict {
        let site = Self::new();
        let challenge = site.issue(provider);
        let fill = |text: &str| text.replace("TOKEN", challenge.token().as_str());
        match published {
            Published::Record(zone_text) => site.dns.publish(&fill(zone_text)).unwrap(),
            Published::Head(html) => {
                let page = Response::new(200).with_header("content-type", "text/html");
                let page = page.with_body(format!("<head>{}</head>", fill(html)));
                site.web.publish(HOME_PAGE, Ok(page));
            }
            Published::File { url, body } => site.web.publish_text(url, fill(body)),
        }
        site.client.verify(&challenge).await.verdict()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Published {
    Record(&'static str),
    Head(&'static str),
    File { url: &'static str, body: &'static str },
}

impl Published {
    pub(crate) const USUAL_RECORD: Self =
        Self::Record("_widgets-challenge.shop.example. TXT TOKEN");
    pub(crate) const OLD_RECORD: Self =
        Self::Record("shop.example. TXT widgets-verification=TOKEN");
    pub(crate) const TAG: Self =
        Self::Head(r#"<meta name="widgets-verification" content="TOKEN">"#);
    pub(crate) const USUAL_FILE: Self = Self::File {
        url: "https://shop.example/.well-known/appspecific/example.widgets.txt",
        body: "TOKEN",
    };
}

/// Widgets, with the usual forms.
pub(crate) fn usual_provider() -> Provider {
    Provider::new("widgets.example".parse().unwrap()).unwrap()
}
