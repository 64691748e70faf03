//! The customer's page, as a customer uses it.

use serde_json::json;

use crate::chromium::Chromium;
use crate::{Service, until};

const PHONE_WIDTH: u32 = 375;
const MARKUP: &str = "</code><img src=x onerror=alert(1)><b>bold</b>&amp;";

struct Visit {
    browser: Chromium,
    service: Service,
}

impl Visit {
    async fn start() -> Self {
        let [service] = Service::start(&["--database=sqlite::memory:", "--cooldown=0"]);
        let browser = Chromium::start().await;
        browser.set_width(PHONE_WIDTH).await;
        Self { browser, service }
    }

    async fn add(&self, typed: &str) {
        self.browser.open(&format!("http://{}/", self.service.address)).await;
        self.browser.fill("#domain", typed).await;
        self.browser.submit("form button").await;
    }

    async fn publish(&self, zone_text: &str) {
        assert_eq!(self.service.call("POST /demo/records", zone_text).await, "");
    }

    /// The type, the name and the value.
    async fn record_in(&self, section: &str) -> [String; 3] {
        let fields = self.browser.text(&format!("{section} .field code")).await;
        fields.lines().map(String::from).collect::<Vec<_>>().try_into().unwrap()
    }

    /// On a busy machine, a page can come back before its check or its lookups have ended.
    async fn check_until(&self, selector: &str, wanted: &str) {
        until(async || {
            self.browser.submit("#check-now").await;
            self.browser.text(selector).await.contains(wanted)
        })
        .await;
    }

    async fn assert_fits_a_phone(&self) {
        let page_width = self.browser.run("return document.documentElement.scrollWidth").await;
        assert_eq!(page_width, PHONE_WIDTH);
    }
}

#[tokio::test]
#[ignore = "needs the built example, Chromium and chromedriver"]
async fn a_customer_gets_from_a_mistake_to_a_verified_domain() {
    let visit = Visit::start().await;
    let browser = &visit.browser;

    let typed = format!("\">{MARKUP}");
    visit.add(&typed).await;
    assert!(browser.text("#refusal").await.contains("is not a domain"));
    let input = "const input = document.querySelector('#domain');
        return [input.value, input.labels[0].innerText, input.ariaInvalid]";
    assert_eq!(browser.run(input).await, json!([typed, "Domain", "true"]));
    visit.assert_fits_a_phone().await;

    let zone = format!("{}.example", "w".repeat(63));
    visit.add(&format!("https://Shop.{zone}/cart")).await;
    assert_eq!(browser.text("h1").await, format!("shop.{zone}"));
    assert_eq!(browser.text("#proof .badge").await, "Pending");
    let [record_type, name, token] = visit.record_in("#proof").await;
    assert_eq!([&record_type, &name], ["TXT", "_widgets-challenge.shop"]);

    for (field, value) in [("Name", &name), ("Value", &token)] {
        browser.click(&format!("[aria-label='Copy {field} of the TXT record']")).await;
        until(async || browser.clipboard().await == *value).await;
    }

    // The customer enters the full name, and their DNS panel adds the zone to it again.
    visit.publish(&format!("{name}.{zone}.{zone}. TXT {token}")).await;
    visit.publish(&format!("{name}.{zone}. TXT \"{MARKUP}\"")).await;
    visit.check_until("#hint", &format!("your DNS provider adds {zone} to each name")).await;
    assert_eq!(browser.text("#proof .badge").await, "Pending");
    visit.check_until("#published", "bold").await;
    assert_eq!(browser.text("#published li").await, MARKUP);
    assert_eq!(browser.run("return document.querySelectorAll('img, b').length").await, 0);
    visit.assert_fits_a_phone().await;

    visit.publish(&format!("{name}.{zone}. TXT {token}")).await;
    visit.check_until("#proof .badge", "Verified").await;
    assert_eq!(browser.text("#hint").await, "");
    assert_eq!(browser.text("#history li :first-child").await, "Verified\nToken issued");

    visit.check_until("#pointing .badge", "Not yet").await;
    let [record_type, name, target] = visit.record_in("#pointing").await;
    assert_eq!([&record_type, &name, &target], ["CNAME", "shop", "edge.widgets.example"]);
    visit.assert_fits_a_phone().await;
    visit.publish(&format!("{name}.{zone}. CNAME {target}.")).await;
    visit.check_until("#pointing .badge", "Yes").await;
}

#[tokio::test]
#[ignore = "needs the built example, Chromium and chromedriver"]
async fn only_copying_needs_a_script() {
    let visit = Visit::start().await;
    visit.browser.block_scripts().await;
    visit.add("shop.example").await;
    assert_eq!(visit.browser.text("button").await, "Check now");

    let [_, name, token] = visit.record_in("#proof").await;
    visit.publish(&format!("{name}.shop.example. TXT {token}")).await;
    visit.check_until("#proof .badge", "Verified").await;
}
