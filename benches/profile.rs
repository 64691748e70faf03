//! Criterion benchmarks of our side alone, for profiling: `cargo bench --bench profile -- NAME`.
#![expect(clippy::unwrap_used, reason = "a failure should end the benchmark")]

use std::hint::black_box;

use criterion::Criterion;
use domainkit::ddds::{NaptrRecord, Substitution};
use domainkit::proof::{Check, Step};
use domainkit::types::zone::{Reader, Zone};
use domainkit::verify_txt::Document;
use domainkit::{Challenge, Domain, Equivalence, Method, Policy, Provider, Subdomains};
use domainkit_benches::inputs::{self, TOKEN};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    names(&mut criterion);
    records(&mut criterion);
    txt_check(&mut criterion);
    criterion.final_summary();
}

fn each<I, T>(criterion: &mut Criterion, name: &str, inputs: &[I], work: impl Fn(&I) -> T) {
    let mut inputs = inputs.iter().cycle();
    criterion
        .bench_function(name, |bencher| bencher.iter(|| inputs.next().map(black_box).map(&work)));
}

fn names(criterion: &mut Criterion) {
    each(criterion, "domain", &inputs::domains(1000), |text| Domain::normalize(text));

    let rules = Equivalence::new().with_www(true).with_subdomains(Subdomains::Any);
    let pairs =
        inputs::host_pairs(1000).into_iter().map(|(a, b, _)| [a, b].map(|it| it.parse().unwrap()));
    each(criterion, "equivalence", &pairs.collect::<Vec<_>>(), |[placed, claimed]| {
        rules.covers(placed, claimed)
    });

    let host = "shop.example".parse().unwrap();
    each(criterion, "verify-txt", &[inputs::verify_txt(1_000_000)], |file| {
        Document::parse(file).unwrap().contains(&host, "widgets.example", Some(TOKEN))
    });
}

fn records(criterion: &mut Criterion) {
    let zone = inputs::naptr_zone(1000);
    each(criterion, "zone", &[&zone], |zone| Reader::new(zone).count());
    let wires: Vec<Vec<u8>> =
        Reader::new(&zone).map(|it| it.unwrap().rdata().unwrap().into()).collect();
    each(criterion, "naptr-wire", &wires, |wire| NaptrRecord::from_wire(wire).map(|it| it.order()));

    let compile = |(rule, input): (&str, String)| (rule.parse::<Substitution>().unwrap(), input);
    each(criterion, "rule-once", &inputs::rules(200), |(rule, input)| {
        rule.parse::<Substitution>().unwrap().apply(input)
    });
    let real: Vec<_> = inputs::rules(200).into_iter().map(compile).collect();
    each(criterion, "rule-compiled", &real, |(rule, input)| rule.apply(input));
    let hard: Vec<_> = inputs::HARD_RULES
        .iter()
        .map(|(rule, letters)| compile((rule, inputs::drawn_from(letters, 1000))))
        .collect();
    each(criterion, "rule-hard", &hard, |(rule, input)| rule.apply(input));
}

fn txt_check(criterion: &mut Criterion) {
    let zone: Zone = format!("_widgets-challenge.shop.example. TXT {TOKEN}").parse().unwrap();
    let (provider, now) =
        (Provider::new("widgets.example".parse().unwrap()).unwrap(), domainkit::now());
    let challenge =
        Challenge::new(provider, "shop.example".parse().unwrap(), TOKEN.parse().unwrap(), now);
    let policy = Policy::new().with_methods([Method::DnsTxt]);
    each(criterion, "txt-check", &[challenge], |challenge| {
        let (mut check, mut steps) = Check::start(&policy, challenge, now);
        if let Some(Step::Lookup(lookup)) = steps.pop()
            && let answer = zone.answer(&lookup.questions()[0])
            && let Step::Done(finished) = lookup.resume([answer], now)
        {
            check.record(finished);
        }
        assert!(check.finish().proof().is_some());
    });
}
