//! The guide's way to serve a customer's domain.

use domainkit::memory::MemoryResolver;
use domainkit::{Policy, Provider, Quorum, Vantage};

use super::*;

#[tokio::test]
async fn a_customer_who_takes_each_step_is_served_and_a_stranger_is_not() {
    let dns = MemoryResolver::new();
    dns.publish("edge.widgets.example. A 192.0.2.1\nshop.example. CAA 0 issue other.example")
        .unwrap();
    let point = (Vantage::new("paris"), Client::dns_only(dns.clone()));
    let client = Client::dns_only(dns.clone()).with_policy(Policy::new().with_authoritative(true));
    let client = client.with_vantages([point], Quorum::new()).unwrap();
    let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
    for host in ["shop.example", "www.shop.example"] {
        let [own, strangers] =
            [(); 2].map(|()| client.issue(&provider, host.parse().unwrap()).unwrap());
        for _ in ["routing", "caa"] {
            let steps = steps_left(&client, &own).await.unwrap();
            for record in steps.iter().filter_map(|step| step.strip_prefix("Add ")) {
                dns.publish(record).unwrap();
            }
        }
        assert_eq!(steps_left(&client, &own).await.unwrap().len(), 1);
        let instructions = client.policy().instructions(&own).unwrap();
        dns.publish(instructions[0].record().unwrap().zone_text()).unwrap();
        assert_eq!(steps_left(&client, &own).await.unwrap(), [""; 0]);
        assert_eq!(steps_left(&client, &strangers).await.unwrap().len(), 1);
    }
}
