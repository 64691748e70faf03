use domain_proof::types::dns::{Answer, RecordType};
use domain_proof::{
    Anchor, Challenge, ClaimError, Form, FormErrorKind as Kind, FormKey, Method, Policy,
    ProviderError, Rule, Token, retrieve_verify_txt,
};

use crate::world::*;

fn apex() -> Form {
    Form::dns_txt("@", "widgets={token}").unwrap()
}

fn alias() -> Form {
    Form::dns_cname("_{id}", "_{token}.verify.widgets.example").unwrap()
}

fn in_zone(forms: &[Form], zone: &str) -> String {
    let zone = format!("$ORIGIN shop.example.\n{}", zone.replace("TOKEN", TOKEN));
    summary(&World::default().zone(&zone).check_forms(forms, "shop.example"))
}

#[test]
fn a_txt_form_takes_its_whole_value_and_nothing_else() {
    for (zone, expected) in [
        ("@ TXT \"v=spf1 -all\"\n TXT widgets=TOKEN", "verified"),
        ("@ TXT wid gets=TOKEN", "verified"),
        ("@ TXT \"v=spf1 -all\"\n TXT gadgets=abcdefgh\n TXT abcdefgh", "mismatch"),
        ("@ TXT TOKEN", "mismatch InexactValue"),
        ("@ TXT token=widgets=TOKEN", "mismatch SharedRecord"),
        ("@ TXT widgets=TOKENx", "mismatch InexactValue"),
        ("@ TXT widgets=older0123", "mismatch OtherToken"),
        ("_widgets-challenge TXT TOKEN", "absent"),
    ] {
        assert_eq!(in_zone(&[apex()], zone), expected, "{zone}");
    }
    let bare = Form::dns_txt("@", "{token}").unwrap();
    assert_eq!(in_zone(std::slice::from_ref(&bare), "@ TXT token=TOKEN"), "verified");
    assert_eq!(in_zone(&[bare], "@ TXT another-service"), "mismatch");
}

#[test]
fn every_form_is_accepted_and_those_at_one_place_share_a_lookup() {
    let forms =
        [Form::dns_txt("@", "new={token}").unwrap(), apex(), Form::usual(Method::DnsTxt).unwrap()];
    for zone in ["@ TXT new=TOKEN", "@ TXT widgets=TOKEN", "_widgets-challenge TXT TOKEN"] {
        assert_eq!(in_zone(&forms, zone), "verified", "{zone}");
    }
    let report = World::default().check_forms(&forms, "shop.example");
    let locations: Vec<_> = report.attempts().iter().map(|attempt| attempt.location()).collect();
    assert_eq!(locations, ["shop.example", "_widgets-challenge.shop.example"]);
    let instructions = Policy::new().instructions(&with_forms(&forms, "shop.example")).unwrap();
    let record = instructions[0].record().unwrap();
    assert_eq!((instructions.len(), record.relative_name()), (1, "@"));
    assert_eq!(record.zone_text(), format!("shop.example. IN TXT \"new={TOKEN}\""));
}

#[test]
fn only_the_first_link_of_an_alias_counts() {
    for (zone, expected) in [
        ("_a1 CNAME _TOKEN.verify.widgets.example.", "verified"),
        ("_A1 CNAME _k7qm2vx9pl4tr8wz3nb6cy.VERIFY.widgets.example.", "verified"),
        ("_a1 CNAME x\nx CNAME _TOKEN.verify.widgets.example.", "mismatch OtherTarget"),
        (r"_a1 CNAME _TOKEN\.verify.widgets.example.", "mismatch InexactValue"),
        ("_a1 CNAME TOKEN.verify.widgets.example.", "mismatch InexactValue"),
        ("_a1 CNAME _TOKEN.verify.widgets.example", "mismatch DoubledZone"),
        ("* CNAME _other.verify.widgets.example.", "mismatch OtherToken"),
        ("* CNAME shops.example.", "mismatch"),
        ("_a2 CNAME _TOKEN.verify.widgets.example.", "absent"),
    ] {
        assert_eq!(in_zone(&[alias()], zone), expected, "{zone}");
    }
}

#[test]
fn a_resolver_that_follows_the_alias_gives_the_same_verdict() {
    let right = format!("_{TOKEN}.verify.widgets.example");
    for (chain, expected) in
        [([&*right, "x.example"], "verified"), (["x.example", &*right], "mismatch")]
    {
        let followed = Answer::no_such_name().with_aliases(chain.map(|name| name.parse().unwrap()));
        let mut world = World::default().script(move |_| Some(followed.clone()));
        assert_eq!(summary(&world.check_forms(&[alias()], "shop.example")), expected);
    }
}

#[test]
fn a_token_in_a_name_is_published_and_never_reported() {
    let forms = [Form::dns_cname("{token}._domainkey", "{token}.dkim.widgets.example.").unwrap()];
    let instructions = Policy::new().instructions(&with_forms(&forms, "shop.example")).unwrap();
    let record = instructions[0].record().unwrap();
    assert_eq!(record.record_type(), RecordType::CNAME);
    assert_eq!(record.relative_name(), format!("{TOKEN}._domainkey"));
    assert_eq!(instructions[0].content(), format!("{TOKEN}.dkim.widgets.example"));

    let report = World::default().zone(record.zone_text()).check_forms(&forms, "shop.example");
    assert_eq!(report.proof().unwrap().location(), "{token}._domainkey.shop.example");
    assert!(!format!("{report:?} {instructions:?}").contains(TOKEN));
}

#[test]
fn a_record_under_the_registrable_domain_names_its_claim() {
    let form = Form::dns_txt("_widgets", "{domain},{token}").unwrap();
    let forms = [form.with_anchor(Anchor::Registrable).unwrap()];
    let mut world =
        World::default().zone(&format!("_widgets.shop.co.uk. TXT a.b.shop.co.uk,{TOKEN}"));
    assert_eq!(
        world.check_forms(&forms, "a.b.shop.co.uk").proof().unwrap().rule(),
        Rule::Subdomain
    );
    for sibling in ["b.shop.co.uk", "shop.co.uk", "a.b.other.co.uk"] {
        assert_eq!(world.check_forms(&forms, sibling).proof(), None, "{sibling}");
    }
}

#[test]
fn files_take_their_own_names_and_values() {
    let json = Form::appspecific("example.widgets.{id}.json", r#"{"token":"{token}"}"#).unwrap();
    let own = Form::http_file("/w/{id}.txt?for={domain}", "widgets={token}").unwrap();
    let listed = Form::verify_txt("Widgets1", "v={token}").unwrap();
    let json_url = "https://shop.example/.well-known/appspecific/example.widgets.a1.json";
    let own_url = "https://shop.example/w/a1.txt?for=shop.example";
    for (form, url, body, expected) in [
        (&json, json_url, "{\"token\":\"TOKEN\"}\n", "verified"),
        (&json, json_url, "{\"token\": \"TOKEN\"}", "mismatch InexactValue"),
        (&own, own_url, "widgets=other\r\nwidgets=TOKEN\r\n", "verified"),
        (&own, own_url, "<p>\nwidgets=TOKEN\n", "mismatch WebPage"),
        (&own, own_url, "widgets=other", "mismatch OtherToken"),
        (
            &listed,
            LISTING,
            "shop.example Widgets1 other\nshop.example Widgets1 v=TOKEN",
            "verified",
        ),
        (&listed, LISTING, "shop.example Widgets1", "mismatch"),
        (&listed, LISTING, "shop.example widgets.example v=TOKEN", "mismatch InexactValue"),
    ] {
        let mut world = World::default().page(url, text(body.replace("TOKEN", TOKEN)));
        assert_eq!(
            summary(&world.check_forms(std::slice::from_ref(form), "shop.example")),
            expected,
            "{body}"
        );
    }
}

#[test]
fn a_policy_only_narrows_the_forms() {
    let file = Form::http_file("/w.txt", "{token}").unwrap();
    let challenge = with_forms(&[file, alias(), apex()], "shop.example");
    let methods = |policy: Policy| {
        let instructions = policy.instructions(&challenge)?;
        Ok(instructions.iter().map(|instruction| instruction.method()).collect::<Vec<_>>())
    };
    assert_eq!(
        methods(Policy::new()),
        Ok(vec![Method::HttpFile, Method::DnsCname, Method::DnsTxt])
    );
    assert_eq!(
        methods(Policy::new().without_web_methods()),
        Ok(vec![Method::DnsCname, Method::DnsTxt])
    );
    assert_eq!(methods(only(Method::DnsTxt)), Ok(vec![Method::DnsTxt]));
    assert_eq!(
        methods(only(Method::Appspecific)),
        Err(ClaimError::NoMethod(challenge.host().clone()))
    );
    assert_eq!(Policy::new().methods(), [Method::DnsTxt, Method::Appspecific, Method::VerifyTxt]);
}

#[test]
fn a_bad_form_is_refused_with_its_key_and_cause() {
    use FormKey::{Name, Path, Value};
    let shared = |form: Result<Form, _>| form.unwrap().with_anchor(Anchor::Registrable);
    for (form, key, kind) in [
        (Form::dns_cname("{token}", "verify.widgets.example"), Value, Kind::NoToken),
        (Form::dns_txt("@", "{ token }"), Value, Kind::NoToken),
        (Form::dns_txt("@", "{Token}={token}"), Value, Kind::UnknownPlaceholder("Token".into())),
        (Form::dns_txt("@", "{token} "), Value, Kind::OuterSpace),
        (Form::dns_txt("@", "a\n{token}"), Value, Kind::Character('\n')),
        (Form::dns_txt("@", &"{token}".repeat(200)), Value, Kind::TooLong(1024)),
        (Form::dns_txt("", "{token}"), Name, Kind::Empty),
        (Form::dns_txt("_a.example.", "{token}"), Name, Kind::DnsName),
        (Form::dns_txt("*", "{token}"), Name, Kind::DnsName),
        (Form::dns_cname("_a", "v={token}"), Value, Kind::DnsName),
        (Form::usual(Method::HttpFile), Path, Kind::Missing),
        (Form::http_file("/{token}.txt", "{token}"), Path, Kind::TokenInUrl),
        (Form::http_file("/a?b={token}", "{token}"), Path, Kind::TokenInUrl),
        (Form::http_file("a.txt", "{token}"), Path, Kind::Path),
        (Form::http_file("//evil.example/", "{token}"), Path, Kind::Path),
        (Form::http_file("/a/%2e./b", "{token}"), Path, Kind::Path),
        (Form::http_file("/100%", "{token}"), Path, Kind::Path),
        (Form::http_file("/a#b", "{token}"), Path, Kind::Character('#')),
        (Form::appspecific("example.widgets.{token}.txt", "{token}"), Name, Kind::TokenInUrl),
        (Form::verify_txt("My Service", "{token}"), Name, Kind::Character(' ')),
        (shared(Form::dns_txt("_a", "{token}")), Value, Kind::NoDomain),
        (shared(Form::http_file("/a", "{domain}{token}")), FormKey::Anchor, Kind::NotDns),
    ] {
        let error = form.unwrap_err();
        assert_eq!((error.key(), error.kind()), (key, &kind), "{error}");
    }
    let foreign = Form::appspecific("example.widgets{id}.txt", "{token}").unwrap();
    assert!(matches!(provider().with_forms([apex(), foreign]), Err(ProviderError::Form(1, _))));
    assert_eq!(provider().with_forms([]), Err(ProviderError::FormCount(0)));
}

#[test]
fn a_token_or_id_that_does_not_fit_is_refused() {
    let file = Form::http_file("/{id}", "{token}").unwrap();
    let named = Form::appspecific("example.widgets.{id}.txt", "{token}").unwrap();
    let holding_token = format!("a{}", TOKEN.to_uppercase());
    let long = "a".repeat(63);
    for (form, token, id, kind) in [
        (alias(), TOKEN, None, Kind::NoId),
        (alias(), TOKEN, Some(&*long), Kind::DnsName),
        (alias(), &*long, Some("a"), Kind::DnsName),
        (alias(), "a=b", Some("a"), Kind::DnsName),
        (Form::dns_txt("{token}", "{token}").unwrap(), "@", None, Kind::DnsName),
        (file, TOKEN, Some(&*holding_token), Kind::TokenInUrl),
        (named, TOKEN, Some("A"), Kind::FileName(domain_proof::FileNameError::Character('A'))),
    ] {
        let provider = provider().with_forms([form]).unwrap();
        let id = id.map(|id| id.parse().unwrap());
        let made = Challenge::try_new(
            provider,
            "shop.example".parse().unwrap(),
            token.parse().unwrap(),
            id,
            START,
        );
        assert_eq!(made.unwrap_err().kind(), &kind);
    }
    assert!(["", "a.b", "../x", "é"].iter().all(|id| id.parse::<domain_proof::Id>().is_err()));

    // The constructor of 0.1.0 cannot refuse, so the check does.
    let provider = provider().with_forms([alias()]).unwrap();
    let unfit =
        Challenge::new(provider, "shop.example".parse().unwrap(), TOKEN.parse().unwrap(), START);
    assert_eq!(summary(&World::default().check_at(&Policy::new(), &unfit, START)), "not-checked");
}

#[test]
fn the_forms_that_fit_are_checked() {
    let provider = provider().with_forms([alias(), Form::usual(Method::DnsTxt).unwrap()]).unwrap();
    let token = "k7Qm2vX9+pL4tR8wZ=";
    let challenge =
        Challenge::new(provider, "shop.example".parse().unwrap(), token.parse().unwrap(), START);
    let mut world = World::default().zone(&format!("{RECORD} TXT {token}"));
    assert_eq!(reason(&world.check_at(&Policy::new(), &challenge, START)), "verified");
    assert_eq!(Policy::new().instructions(&challenge).unwrap().len(), 1);
}

#[test]
fn a_token_that_is_written_out_in_a_path_is_never_requested() {
    for form in [
        Form::http_file(&format!("/{TOKEN}.txt"), "{token}"),
        Form::http_file(&format!("/w?%6B{}", TOKEN[1..].to_uppercase()), "{token}"),
        Form::appspecific(&format!("example.widgets.{}.txt", TOKEN.to_lowercase()), "{token}"),
    ] {
        let provider = provider().with_forms([form.unwrap()]).unwrap();
        let (host, token) =
            (challenge("shop.example").host().clone(), TOKEN.parse::<Token>().unwrap());
        let refusal =
            Challenge::try_new(provider.clone(), host.clone(), token.clone(), None, START);
        assert_eq!(refusal.unwrap_err().kind(), &Kind::TokenInUrl);
        let mut world = World::default().serve(|_| Ok(text(TOKEN)));
        let report =
            world.check_at(&Policy::new(), &Challenge::new(provider, host, token, START), START);
        assert_eq!((&*summary(&report), world.requests.len()), ("not-checked", 0));
    }
}

#[test]
fn a_name_that_a_stranger_could_be_given_is_a_warning() {
    for (name, warnings) in [
        ("asuid", 1),
        ("_verify.{id}", 1),
        ("_verify.a_b", 1),
        ("{id}_w", 1),
        ("users._verify", 0),
        ("{id}._w", 0),
        ("_{id}", 0),
        ("@", 0),
        ("/{id}", 1),
        ("/~{id}/proof.txt", 1),
        ("/widgets-{id}.txt", 0),
        ("/.well-known/widgets/{id}", 0),
    ] {
        let form = if name.starts_with('/') { Form::http_file } else { Form::dns_txt };
        assert_eq!(form(name, "{token}").unwrap().lint().len(), warnings, "{name}");
    }
}

#[test]
fn a_sites_own_verify_txt_records_come_as_data() {
    let file =
        "SHOP.example One first\nshop.example One second\nshop.example Two\nx.shop.example Three v";
    let retrieve = |response| {
        let step = retrieve_verify_txt(&Policy::new(), &"shop.example".parse().unwrap(), START);
        World::default().page(LISTING, response).drive(step, START)
    };
    let listing = retrieve(text(file)).unwrap();
    let records: Vec<_> =
        listing.records().iter().map(|record| (record.provider(), record.value())).collect();
    assert_eq!(records, [("One", Some("first")), ("One", Some("second")), ("Two", None)]);
    let miss = retrieve(typed("text/html", file)).unwrap_err();
    assert_eq!(miss.reason(), Some(domain_proof::Reason::WrongContentType));
}
