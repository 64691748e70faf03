//! The spans and events that the docs promise.
#![cfg(test)]

use std::io;
use std::sync::{Arc, Mutex};

use domainkit::dns::DnsFailure;
use domainkit::memory::{MemoryFetcher, MemoryResolver};
use domainkit::{Challenge, Client, Form, Provider, Quorum, Report, Vantage, Verdict};

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn traced(client: &Client, challenge: &Challenge) -> (Report, String) {
    with_log(client.verify(challenge))
}

fn with_log<T>(call: impl Future<Output = T>) -> (T, String) {
    let log = Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt()
        .with_max_level(tracing::Level::DEBUG)
        .with_writer(move || writer.clone());
    let result =
        tracing::subscriber::with_default(subscriber.finish(), || futures_executor::block_on(call));
    (result, String::from_utf8(log.0.lock().unwrap().clone()).unwrap())
}

#[test]
fn only_a_fault_of_the_service_is_a_warning_and_no_part_of_the_token_is_in_it() {
    let dns = MemoryResolver::new();
    let client = Client::dns_only(dns.clone());
    let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
    let challenge = client.issue(&provider, "shop.example".parse().unwrap()).unwrap();
    let token = challenge.token().as_str();
    for padding in 150..200 {
        dns.set_outage(Some(DnsFailure::Other("-".repeat(padding) + token)));
        let (_, log) = traced(&client, &challenge);
        let warning = log.lines().find(|line| line.contains("WARN")).unwrap();
        assert!(
            warning.contains(r#"reason="dns-failure""#)
                && !log.contains(&format!("-{}", &token[..8])),
            "{log}"
        );
    }
    dns.set_outage(Some(DnsFailure::AliasLoop));
    assert!(!traced(&client, &challenge).1.contains("WARN"));
}

#[test]
fn a_check_ends_with_one_event_for_metrics_and_never_shows_the_token() {
    let dns = MemoryResolver::new();
    let client = Client::new(dns.clone(), MemoryFetcher::new());
    let forms = [
        Form::dns_txt("{token}._w", "{token}").unwrap(),
        Form::http_file("/w", "{token}").unwrap(),
    ];
    let provider =
        Provider::new("widgets.example".parse().unwrap()).unwrap().with_forms(forms).unwrap();
    let challenge = client.issue(&provider, "shop.example".parse().unwrap()).unwrap();
    let token = challenge.token().as_str();
    dns.publish(&format!("shop.example. CNAME {token}.example.\n{token}.example. A 1.0.0.1"))
        .unwrap();

    let (report, log) = traced(&client, &challenge);
    assert_eq!(report.verdict(), Verdict::NotVerified);
    assert!(!log.contains(token), "{log}");
    assert!(
        log.lines().all(|line| line.contains("verify{host=shop.example}: domainkit::")),
        "{log}"
    );
    assert!(
        log.contains(
            "lookup question={token}._w.shop.example. TXT outcome=no such name security=unchecked"
        ),
        "{log}"
    );
    assert!(log.contains("request url=https://shop.example/w status=404"), "{log}");
    let last = log.lines().last().unwrap();
    assert!(
        last.contains(
            r#"checked verdict=not-verified method="dns-txt" reason=absent duration_ms="#
        ),
        "{log}"
    );
}

#[test]
fn a_vantage_points_look_is_no_check_of_its_own_and_its_fault_names_it() {
    let (dns, down) = (MemoryResolver::new(), MemoryResolver::new());
    down.set_outage(Some(DnsFailure::ResponseCode(5)));
    let points = [(Vantage::new("paris"), Client::dns_only(down))];
    let client = Client::dns_only(dns.clone()).with_vantages(points, Quorum::new()).unwrap();
    let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
    let challenge = client.issue(&provider, "shop.example".parse().unwrap()).unwrap();
    dns.publish(client.policy().instructions(&challenge).unwrap()[0].record().unwrap().zone_text())
        .unwrap();

    let (_, log) = traced(&client, &challenge);
    assert_eq!(log.matches("checked verdict=").count(), 1, "{log}");
    assert!(
        log.lines().any(|line| line.contains("WARN") && line.contains(r#"vantage="paris""#)),
        "{log}"
    );
}

#[test]
fn a_reading_shows_its_outcome_and_none_of_its_values() {
    let dns = MemoryResolver::new();
    dns.publish("_t.a.example. TXT unseen\n_c.a.example. CNAME unseen.w.example.").unwrap();
    let client = Client::dns_only(dns);
    for form in [Form::dns_txt("_t", "{token}"), Form::dns_cname("_c", "{token}.w.example")] {
        let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
        let provider = provider.with_forms(form).unwrap();
        let (reading, log) = with_log(client.read(&provider, "a.example".parse().unwrap(), None));
        assert_eq!(reading.unwrap().one(), Some("unseen"));
        assert!(log.contains("outcome=one") && !log.contains("unseen"), "{log}");
    }
}
