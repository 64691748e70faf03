//! The whole product, against a DNS server and an HTTPS server of its own on loopback.

use anyhow::{Context, ensure};
use domainkit::ddds::{DddsQuery, Enum};
use domainkit::uri::{Owner, UriQuery};
use domainkit::{Client, Form, Method, Provider, Verdict};
use domainkit_examples::Lab;

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    let lab = Lab::start(&["shop.example.org"]).await?;
    lab.records.publish("shop.example.org. A 127.0.0.1")?;
    // A real service calls `Client::system()`.
    let client = lab.client()?;
    prove_control(&lab, &client).await?;
    change_format(&lab, &client).await?;
    discover_services(&lab, &client).await
}

async fn prove_control(lab: &Lab, client: &Client) -> anyhow::Result<()> {
    println!("== Issue a challenge");
    let provider = Provider::new("widgets.example".parse()?)?;
    let challenge = client.issue(&provider, "shop.example.org".parse()?)?;
    let instructions = client.policy().instructions(&challenge)?;
    instructions.iter().for_each(|instruction| println!("\n{instruction}"));

    println!("\n== The customer puts the record at the wrong name\n");
    lab.records.publish(&format!("shop.example.org. TXT {}", challenge.token().as_str()))?;
    let report = client.verify(&challenge).await;
    ensure!(report.verdict() == Verdict::NotVerified);
    println!("{}", report.verdict());
    report.hints().iter().for_each(|hint| println!("  hint: {hint}"));

    println!("\n== The customer follows each instruction\n");
    for instruction in &instructions {
        match instruction.record() {
            Some(record) => lab.records.publish(record.zone_text())?,
            None => lab.web.publish(instruction.location(), "text/plain", instruction.content()),
        }
        let one_method = client.policy().clone().with_methods([instruction.method()]);
        let report = client.clone().with_policy(one_method).verify(&challenge).await;
        let proof = report.proof().with_context(|| format!("{report:?}"))?;
        println!("{} by {:11} at {}", report.verdict(), proof.method(), proof.location());
    }
    Ok(())
}

async fn change_format(lab: &Lab, client: &Client) -> anyhow::Result<()> {
    println!("\n== A provider moves from its old format to a new one, and accepts both");
    let old_form = Form::dns_txt("@", "gadgets-verification={token}")?;
    let forms = [Form::usual(Method::DnsTxt)?, old_form, Form::html_meta("gadgets", "{token}")?];
    let provider = Provider::new("gadgets.example".parse()?)?.with_forms(forms)?;
    let challenge = client.issue(&provider, "shop.example.org".parse()?)?;
    for instruction in client.policy().instructions(&challenge)? {
        println!("\n{instruction}");
    }

    println!("\n== A customer who has the old record is still verified\n");
    let token = challenge.token().as_str();
    lab.records.publish(&format!("shop.example.org. TXT gadgets-verification={token}"))?;
    let report = client.verify(&challenge).await;
    let proof = report.proof().with_context(|| format!("{report:?}"))?;
    println!("{} by {} at {}", report.verdict(), proof.method(), proof.location());
    Ok(())
}

async fn discover_services(lab: &Lab, client: &Client) -> anyhow::Result<()> {
    lab.records.publish(
        r#"
_ftp._tcp.example.org. URI 20 1 "ftp://backup.example.org/public"
                       URI 10 1 "ftp://ftp1.example.org/public"
*.4.4.e164.arpa. NAPTR 100 10 u E2U+sip "!^\\+44(.*)$!sip:0\\1@example.org!" .
                 NAPTR 100 20 u E2U+email:mailto "!^.*$!mailto:info@example.org!" .
"#,
    )?;

    println!("\n== Look up URI records for FTP\n");
    let owner = Owner::service(&"example.org".parse()?, "ftp", "tcp")?;
    let found = client.lookup_uri(&UriQuery::new(owner)).await?;
    ensure!(found.records().len() == 2);
    found.records().iter().for_each(|record| println!("{record}"));

    println!("\n== Resolve a telephone number to a SIP address\n");
    let number = Enum::new("+44 1632 960083")?.with_services(["sip".parse()?]);
    let resolution = client.discover_all(&DddsQuery::new(number)).await;
    resolution.trace().iter().for_each(|step| println!("; {step}"));
    println!("{}", resolution.candidates().first().context("no candidate")?.endpoint());
    Ok(())
}
