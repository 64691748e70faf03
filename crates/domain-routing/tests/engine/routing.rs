use domain_routing::{Doubt, Routing, RoutingOutcome, Target, TargetError};

use super::*;

const OURS: &str = "edge.host. A 192.0.2.1\nedge.host. AAAA 2001:db8::1\n";

/// Words are aliases or ranges. After `via` come the proxies, and after `mx` mail hosts.
fn target(text: &str) -> Target {
    if let Some(hosts) = text.strip_prefix("mx ") {
        return Target::mail(hosts.split(' ').map(|host| host.parse().unwrap())).unwrap();
    }
    let (own, proxies) = text.split_once(" via ").unwrap_or((text, ""));
    let (ranges, aliases): (Vec<_>, Vec<_>) = own.split(' ').partition(|word| word.contains('/'));
    let aliases = aliases.iter().map(|alias| alias.parse().unwrap());
    let site = Target::web(aliases, ranges.iter().map(|range| range.parse().unwrap())).unwrap();
    site.with_proxy_ranges(proxies.parse()).unwrap()
}

fn route(dns: &mut Dns, name: &str, wanted: &str) -> Routing {
    dns.drive(query(name).start_routing(&target(wanted), START))
}

/// The outcome, then `+` and what is ours, `-` and what is not, and the hints' codes.
fn summary(routing: &Routing) -> String {
    let mut words = vec![routing.outcome().to_string()];
    words.extend(routing.ours().iter().map(|ours| format!("+{ours}")));
    words.extend(routing.foreign().iter().map(|foreign| format!("-{foreign}")));
    words.extend(routing.hints().iter().map(|hint| hint.code().to_string()));
    assert_eq!(routing.doubt().is_some(), routing.outcome() == RoutingOutcome::Inconclusive);
    words.join(" ")
}

#[test]
fn each_outcome_follows_from_the_records_whether_or_not_the_resolver_follows_aliases() {
    #[rustfmt::skip]
    let table = [
        ("www CNAME EDGE.Host.", "edge.host.", "by-alias +edge.host"),
        ("www CNAME web\nweb CNAME edge.host.", "old.host edge.host", "by-alias +edge.host"),
        ("www CNAME key.host.", "key.host", "by-alias +key.host"),
        ("www CNAME web\nweb CNAME edge.broken.", "edge.broken", "by-alias +edge.broken"),
        ("www CNAME web\nweb CNAME loop.host.\nloop.host. CNAME web", "loop.host", "by-alias +loop.host"),
        ("www CNAME web\nweb CNAME a1.host.\n$GENERATE 1-9 a$.host. CNAME a${1}.host.", "a1.host", "by-alias +a1.host"),
        ("* CNAME edge.host.", "edge.host", "by-alias +edge.host"),
        ("www A 192.0.2.1", "edge.host", "by-address +192.0.2.1"),
        ("www CNAME cdn.org.\ncdn.org. A 192.0.2.9", "192.0.2.0/24", "by-address +192.0.2.9"),
        ("www A 192.0.2.9", "edge.broken 192.0.2.0/24", "by-address +192.0.2.9"),
        ("www A 192.0.2.1", "edge.broken edge.host", "by-address +192.0.2.1"),
        ("www A 192.0.2.9\n AAAA 2001:db8::1", "edge.host 192.0.2.9/32", "by-address +192.0.2.9 +2001:db8::1"),
        ("www A 192.0.2.1\n AAAA 2001:db8::9", "edge.host", "partly +192.0.2.1 -2001:db8::9 stray-records"),
        ("www A 192.0.2.1\n A 203.0.113.5", "edge.host via 203.0.113.0/24", "partly +192.0.2.1 -203.0.113.5 stray-records"),
        ("www A 203.0.113.5", "edge.host via 203.0.113.0/24", "proxied -203.0.113.5 proxied"),
        ("www A 203.0.113.5\n A 203.0.114.5", "edge.host via 203.0.113.0/24", "elsewhere -203.0.113.5 -203.0.114.5 points-elsewhere"),
        ("www AAAA ::ffff:192.0.2.1", "edge.host", "elsewhere -::ffff:192.0.2.1 points-elsewhere"),
        ("www CNAME gone.org.", "edge.host via 203.0.113.0/24", "elsewhere points-elsewhere"),
        ("www CNAME xedge.host.", "edge.host", "elsewhere points-elsewhere"),
        ("www CNAME a.edge.host.", "edge.host", "elsewhere points-elsewhere"),
        (r"www CNAME edge\.host.", "edge.host", "elsewhere points-elsewhere"),
        ("www CNAME edge.host.org.", "edge.host", "elsewhere points-elsewhere"),
        ("www CNAME edge.host", "edge.host", "elsewhere doubled-zone points-elsewhere"),
        ("www CNAME key.host\n* A 10.0.0.1", "key.host", "inconclusive doubled-zone"),
        ("www TXT other", "edge.host", "absent not-published"),
        ("", "edge.broken", "absent not-published"),
        ("www CNAME x.broken.", "edge.host", "inconclusive"),
        ("www CNAME web\nweb CNAME www", "edge.host", "inconclusive"),
        ("www A 192.0.2.1", "edge.broken", "inconclusive"),
        ("www A 10.0.0.1", "edge.host edge.broken", "inconclusive"),
        ("www A 192.0.2.1", "key.host", "inconclusive"),
        ("www MX 10 IN1.host.", "mx in1.host in2.host", "by-mx +in1.host"),
        ("www CNAME @\n@ MX 1 in1.host.\n MX 2 in1.host.", "mx in1.host", "by-mx +in1.host"),
        ("www MX 10 in1.host.\n MX faulty", "mx in1.host", "by-mx +in1.host"),
        ("www MX 0 old\n MX 10 in1.host.", "mx in1.host", "partly +in1.host -old.shop.example stray-records"),
        ("www MX 10 in1.host", "mx in1.host", "elsewhere -in1.host.shop.example doubled-zone points-elsewhere"),
        ("www MX 0 .\n A 192.0.2.1", "mx in1.host", "absent not-published"),
        ("www MX faulty", "mx in1.host", "inconclusive"),
        ("www CNAME x.broken.", "mx in1.host", "inconclusive"),
    ];
    for (records, wanted, expected) in table {
        for mut dns in Dns::both_kinds(&format!("{OURS}{records}")) {
            let routing = route(&mut dns, "WWW.shop.example", wanted);
            assert_eq!(summary(&routing), expected, "{records}, {wanted}: {:?}", dns.rounds);
        }
    }
}

#[test]
fn a_name_with_our_alias_costs_one_round() {
    for alias in ["edge.host", "key.host", "edge.broken"] {
        for mut dns in Dns::both_kinds(&format!("{OURS}www CNAME {alias}.")) {
            assert!(route(&mut dns, "www.shop.example", alias).points_at_us());
            assert_eq!(dns.rounds.len(), 1, "{:?}", dns.rounds);
        }
    }
    let [_, mut recursive] =
        Dns::both_kinds("www CNAME web\nweb CNAME edge.host.\nedge.host. CNAME cdn.");
    let routing = route(&mut recursive, "www.shop.example", "edge.host");
    assert_eq!(texts(routing.aliases()), ["web.shop.example.", "edge.host.", "cdn."]);
    assert_eq!(recursive.rounds.len(), 1);
}

#[test]
fn only_a_failure_that_could_change_the_outcome_makes_it_inconclusive() {
    for (records, failing, expected) in [
        ("www A 192.0.2.1", "www.shop.example. AAAA", "inconclusive +192.0.2.1"),
        ("", "www.shop.example. A", "inconclusive"),
        ("www A 192.0.2.1", "www.shop.example. CNAME", "by-address +192.0.2.1"),
        ("www CNAME edge.host.", "www.shop.example. CNAME", "by-alias +edge.host"),
        ("www A 10.0.0.1", "edge.host. AAAA", "elsewhere -10.0.0.1 points-elsewhere"),
        ("www A 192.0.2.1\n AAAA ::1", "edge.host. AAAA", "inconclusive +192.0.2.1"),
    ] {
        let mut dns = Dns::new(&format!("{OURS}{records}"))
            .script(move |asked, _| (asked == failing).then(|| Answer::failure(SERVFAIL)));
        let routing = route(&mut dns, "www.shop.example", "edge.host 192.0.2.1/32");
        assert_eq!(summary(&routing), expected, "{records}, {failing}");
    }
}

#[test]
fn an_answer_that_the_driver_did_not_wait_for_is_asked_for_again() {
    let slow = |asked: &str, round| {
        (asked.ends_with("AAAA") && round == 1).then(|| Answer::failure(DnsFailure::Timeout))
    };
    let mut dns = Dns::new("@ A 192.0.2.1\n AAAA ::1").script(slow);
    let routing = route(&mut dns, "shop.example", "192.0.2.1/32");
    assert_eq!(routing.outcome(), RoutingOutcome::Partly);
    assert_eq!(dns.rounds[1], ["shop.example. AAAA"]);
}

#[test]
fn the_records_to_publish_suit_the_name() {
    #[rustfmt::skip]
    let table: [(_, _, &[&str]); 8] = [
        ("k1._domainkey.shop.example", "key.host 192.0.2.7/32", &["k1._domainkey CNAME key.host"]),
        ("www.shop.example", "192.0.2.7/32 10.0.0.0/8", &["www A 192.0.2.7"]),
        ("shop.example", "edge.host 2001:db8::7/128", &["@ AAAA 2001:db8::7"]),
        ("shop.example", "edge.host 10.0.0.0/8", &["@ A 192.0.2.1", "@ AAAA 2001:db8::1"]),
        ("shop.example", "key.host edge.host", &["@ A 192.0.2.1", "@ AAAA 2001:db8::1"]),
        ("shop.example", "edge.broken", &[]),
        ("shop.example", "mx in1.host in2.host IN1.host", &["@ MX 10 in1.host", "@ MX 20 in2.host"]),
        ("*.shop.example", "edge.host", &["* CNAME edge.host"]),
    ];
    for (name, wanted, expected) in table {
        let routing = route(&mut Dns::new(OURS), name, wanted);
        let fields = routing.publish().iter().map(|record| {
            assert_eq!(record.zone(), "shop.example");
            format!("{} {} {}", record.relative_name(), record.record_type(), record.value())
        });
        assert_eq!(fields.collect::<Vec<_>>(), expected);
        assert_eq!(routing.outcome(), RoutingOutcome::Absent);

        let obeyed = route(
            &mut Dns::new(&(OURS.to_owned() + &texts(routing.publish()).join("\n"))),
            name,
            wanted,
        );
        assert_eq!((obeyed.points_at_us(), obeyed.publish()), (!expected.is_empty(), &[][..]));
    }
}

#[test]
fn the_ttl_is_that_of_the_customers_own_records() {
    for (records, wanted, seconds) in [
        ("www 900 CNAME cdn.\ncdn. 5 A 10.0.0.1", "edge.host", Some(900)),
        ("www 900 CNAME gone.", "edge.host", Some(900)),
        ("www 60 A 10.0.0.1\n 900 AAAA ::1", "edge.host", Some(900)),
        ("www 60 MX 1 a", "mx in1.host", Some(60)),
        ("", "edge.host", None),
    ] {
        let routing = route(&mut Dns::new(&format!("{OURS}{records}")), "www.shop.example", wanted);
        assert_eq!(routing.ttl(), seconds.map(Duration::from_secs), "{records}");
    }
}

#[test]
fn dnssec_is_demanded_of_the_answers_that_the_outcome_rests_on() {
    for (records, is_secure) in [
        ("www CNAME edge.host.", true),
        ("www CNAME web\nweb CNAME edge.host.", true),
        ("www A 192.0.2.1", false),
        ("www CNAME link.host.", false),
    ] {
        let unsigned: Zone = format!("{OURS}link.host. CNAME edge.host.").parse().unwrap();
        for dns in Dns::both_kinds(records) {
            let unsigned = unsigned.clone();
            let mut dns = dns.script(move |asked, _| {
                let (name, kind) =
                    asked.split_once(' ').filter(|(name, _)| name.ends_with(".host."))?;
                let question = Question::new(name.parse().unwrap(), kind.parse().unwrap());
                Some(unsigned.answer(&question).with_security(Security::Insecure))
            });
            let strict = query("www.shop.example").with_require_secure(true);
            let routing = dns.drive(strict.start_routing(&target("edge.host"), START));
            assert_eq!(routing.points_at_us(), is_secure, "{records}");
            assert_eq!(routing.security() == Security::Secure, is_secure, "{records}");
            assert_eq!(matches!(routing.doubt(), Some(Doubt::NotSecure { .. })), !is_secure);
        }
    }
}

#[test]
fn limits_end_the_search_and_are_named() {
    let chain = "$GENERATE 1-9 a$ CNAME a${1}\na10 CNAME edge.host.";
    let many = "$GENERATE 1-2049 a1 AAAA ::$";
    for (records, asking, says) in [
        (chain, query("a1.shop.example"), "too long"),
        (many, query("a1.shop.example"), "too large"),
        ("", query("a1.shop.example").with_max_requests(2), "limit on DNS questions"),
        (chain, query("a9.shop.example").with_timeout(Duration::from_secs(1)), "in time"),
    ] {
        for mut dns in
            Dns::both_kinds(records).into_iter().take(if says == "in time" { 1 } else { 2 })
        {
            let routing = dns.drive(asking.start_routing(&target("edge.host"), START));
            assert!(
                routing.doubt().is_some_and(|doubt| doubt.to_string().contains(says)),
                "{routing:?}"
            );
        }
    }
}

#[test]
fn names_from_dns_stay_text_and_a_hint_stays_short() {
    let mut dns = Dns::new(r"www CNAME <B>\027\'.org.");
    let routing = route(&mut dns, "www.shop.example", "edge.host");
    assert_eq!(routing.hints()[0].value("found"), Some(r"\060b\062\027\039.org"));

    let mut dns = Dns::new("$GENERATE 1-200 www A 10.0.0.$");
    let routing = route(&mut dns, "www.shop.example", "192.0.2.1/32");
    assert!(routing.hints()[0].value("found").unwrap().ends_with("10.0.0.16, ..."));
    assert_eq!(routing.foreign().len(), 200);
}

#[test]
fn a_target_that_nothing_could_point_at_is_refused() {
    let names = |count| (0..count).map(|number: u8| format!("a{number}").parse().unwrap());
    assert_eq!(Target::web([], []), Err(TargetError::Empty));
    assert_eq!(Target::mail([]), Err(TargetError::Empty));
    for text in [".", "*.host", "a.*.host", "192.0.2.1", "2001:db8::1", "https://edge.host"] {
        let name: domainkit_types::dns::Name = text.parse().unwrap();
        let refusal = Err(TargetError::NotAHostName(name.clone()));
        assert_eq!(Target::web([name.clone()], []), refusal);
        assert_eq!(Target::mail([name]), refusal);
    }
    assert!(Target::web(["1._edge.host-2".parse().unwrap()], []).is_ok());
    assert_eq!(Target::web(names(33), []), Err(TargetError::TooManyNames(33)));
    assert_eq!(target("mx a").with_proxy_ranges([]), Err(TargetError::ProxiedMail));
}

#[test]
fn nothing_is_advised_that_rests_on_a_failed_lookup() {
    for (name, failing, expected) in [
        ("shop.example", "edge.host. A", RoutingOutcome::Absent),
        ("www.shop.example", "www.shop.example. A", RoutingOutcome::Inconclusive),
    ] {
        let mut dns = Dns::new(OURS)
            .script(move |asked, _| (asked == failing).then(|| Answer::failure(SERVFAIL)));
        let routing = route(&mut dns, name, "edge.host");
        assert_eq!((routing.outcome(), routing.publish()), (expected, &[][..]));
    }
}

#[test]
fn a_hint_asks_for_nothing_that_cannot_be_done() {
    for (name, records, wanted, says) in [
        (
            "www",
            "www CNAME mix.org.\nmix.org. A 192.0.2.1\n A 10.0.0.1",
            "edge.host",
            "replace your CNAME",
        ),
        (
            "www",
            "www CNAME mix\nmix A 192.0.2.1\n A 10.0.0.1",
            "edge.host",
            "mix.shop.example points to us",
        ),
        ("www", "www MX 1 mail", "edge.host", "must be the only record"),
        ("www", "www MX 0 .", "mx in1.host", "just a dot"),
        ("k1._domainkey", "* A 10.0.0.1", "key.host", "and not to us"),
    ] {
        let routing = route(
            &mut Dns::new(&format!("{OURS}{records}")),
            &format!("{name}.shop.example"),
            wanted,
        );
        assert!(routing.hints()[0].message().contains(says), "{routing:?}");
    }
}

#[test]
fn a_slow_answer_about_our_alias_is_not_waited_for_once_every_address_is_matched() {
    for (records, rounds) in [("www A 192.0.2.1", 2), ("www A 192.0.2.1\n AAAA 2001:db8::1", 3)] {
        let mut dns = Dns::new(&format!("{OURS}{records}")).script(|asked, round| {
            (asked == "edge.host. AAAA" && round == 2).then(|| Answer::failure(DnsFailure::Timeout))
        });
        assert!(route(&mut dns, "www.shop.example", "edge.host").points_at_us());
        assert_eq!(dns.rounds.len(), rounds);
    }
}
