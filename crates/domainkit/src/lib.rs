#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod adapter;
#[cfg(feature = "blocking")]
pub mod blocking;
mod client;
mod clock;
#[cfg(feature = "fetcher-no-provider")]
mod fetcher;
#[cfg(all(doc, not(doctest)))]
pub mod manual;
pub mod memory;
#[cfg(feature = "fetcher-no-provider")]
mod proxy;
#[cfg(feature = "resolver")]
mod resolver;
#[cfg(any(feature = "resolver", feature = "fetcher-no-provider"))]
mod runtime;
#[cfg(any(feature = "resolver", feature = "fetcher-no-provider", feature = "blocking"))]
mod setup;
#[cfg(feature = "fetcher-no-provider")]
mod tls;

pub use appspecific_name as appspecific;
pub use domain_equivalence as equivalence;
pub use domain_proof as proof;
pub use domain_routing as routing;
#[cfg(feature = "resolver")]
pub use domainkit_dnssec as dnssec;
pub use domainkit_types as types;
pub use naptr_ddds as ddds;
pub use uri_rr as uri;
pub use verify_txt;

#[doc(no_inline)]
pub use domain_proof::{
    AddressGuard, Attempt, Challenge, Equivalence, Event, File, FileName, Form, Hint, HintCode, Id,
    Instruction, Listing, Matching, Method, Policy, ProblemOwner, Provider, Quorum, ReadOutcome,
    Reading, Reason, Redirects, Report, Resource, Schedule, Standing, StandingError, Status,
    Subdomains, SuffixList, Token, Vantage, Verdict, http,
};
#[doc(no_inline)]
pub use domainkit_types::{Domain, Host, Timestamp, dns};

pub use adapter::{BoxFuture, Fetcher, Resolver};
#[cfg(feature = "futures-0_3")]
pub use client::Concurrency;
pub use client::{
    Client, Discovery, IssueError, ReadError, RetrieveError, UnsupportedSetting, VantagePoint,
};
pub use clock::{Clock, now};
#[cfg(feature = "fetcher-no-provider")]
pub use fetcher::{HttpFetcher, HttpFetcherBuilder};
#[cfg(feature = "fetcher-no-provider")]
pub use proxy::Proxy;
#[cfg(feature = "doh-no-provider")]
pub use resolver::{DnsOverHttps, DnsOverHttpsBuilder};
#[cfg(feature = "resolver")]
pub use resolver::{DnsRequest, DnsResolver, DnsResolverBuilder, DnsTransport, Dnssec};
#[cfg(any(feature = "resolver", feature = "fetcher-no-provider", feature = "blocking"))]
pub use setup::SetupError;
