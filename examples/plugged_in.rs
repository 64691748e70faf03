//! A resolver and a fetcher of your own, on an executor that is not tokio.
//!
//! These two answer from a hosting company's own tables, as a dry run before a site goes live.

use std::{collections::HashMap, net::Ipv4Addr, time::Duration};

use domainkit::dns::{Answer, Name, Question, RecordType};
use domainkit::http::{FetchError, Request, Response};
use domainkit::{AddressGuard, BoxFuture, Client, Fetcher, Policy, Provider, Resolver};

struct Inventory(HashMap<Name, Ipv4Addr>);

impl Resolver for Inventory {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(async move {
            println!("resolve {question}");
            match (self.0.get(question.name()), question.record_type()) {
                (Some(address), RecordType::A) => {
                    Answer::records([address.octets().into()], Duration::from_secs(60))
                }
                (Some(_), _) => Answer::no_data(),
                (None, _) => Answer::no_such_name(),
            }
        })
    }
}

struct Uploads(HashMap<String, String>);

impl Fetcher for Uploads {
    fn fetch<'a>(&'a self, request: &'a Request) -> BoxFuture<'a, Result<Response, FetchError>> {
        Box::pin(async move {
            // The engine has resolved the host and checked these addresses already.
            println!("fetch {} from {:?}", request.url(), request.addresses());
            Ok(match self.0.get(request.path()) {
                Some(file) => {
                    Response::new(200).with_header("content-type", "text/plain").with_body(&**file)
                }
                None => Response::new(404),
            })
        })
    }
}

fn main() -> anyhow::Result<()> {
    let (provider, token) = (Provider::new("widgets.example".parse()?)?, "k7qm2vx9pl4tr8wz3nb6cy");
    let challenge = domainkit::Challenge::new(
        provider,
        "shop.example.org".parse()?,
        token.parse()?,
        domainkit::now(),
    );

    let inventory = Inventory([("shop.example.org".parse()?, "10.1.0.7".parse()?)].into());
    let uploads = Uploads(
        [("/verify.txt".into(), format!("shop.example.org widgets.example {token}"))].into(),
    );
    let guard = AddressGuard::new().with_allowed("10.1.0.0/16".parse()?);
    let client =
        Client::new(inventory, uploads).with_policy(Policy::new().with_address_guard(guard));

    let report = futures_executor::block_on(client.verify(&challenge));
    println!("{}", report.verdict());
    anyhow::ensure!(report.proof().is_some());
    Ok(())
}
