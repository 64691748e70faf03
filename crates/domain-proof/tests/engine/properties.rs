use domain_proof::http::{FetchError, Response};
use domain_proof::types::dns::{Answer, DnsFailure, Name};
use domain_proof::{
    Anchor, Challenge, Form, Instruction, Method, Policy, Provider, Redirects, Verdict,
};
use proptest::prelude::*;

use crate::world::*;

const HOST: &str = "([a-c]{1,3}\\.){1,3}(example|co\\.uk|github\\.io)";
const PROVIDER: &str = "[a-c]{1,4}\\.example";
const ANY_TOKEN: &str = "(token=|<html>|\"|#)?([!-~é]{1,20}|[a-z]{300})";

fn challenge(provider: &str, host: &str, token: &str) -> Challenge {
    let provider = Provider::new(provider.parse().unwrap()).unwrap();
    Challenge::new(provider, host.parse().unwrap(), token.parse().unwrap(), START)
}

fn publish(instruction: &Instruction) -> World {
    match instruction.record() {
        Some(record) => World::default().zone(record.zone_text()),
        None if instruction.tag().is_some() => {
            World::default().page(instruction.location(), typed("text/html", instruction.content()))
        }
        None => World::default().page(instruction.location(), text(instruction.content())),
    }
}

const FORM_TOKEN: &str = "[a-z0-9]{12}|[!-~é]{12,20}";
const ID: &str = "[a-z0-9]{1,6}";

fn any_form() -> impl Strategy<Value = Form> {
    let dns_name = r"@|_w|_\{id\}\.w|\{token\}\._w|_w\.\{domain\}";
    let word = r#"(w=|token=|<"&|\{|\{id\}:)?\{token\}(\}|,\{domain\}|;\{token\}|é)?"#;
    let form =
        |method, name: &'static str, value: &'static str| (Just(method), name, value).boxed();
    let parts = prop_oneof![
        form(Method::DnsTxt, dns_name, word),
        form(Method::DnsTxt, dns_name, r"w: \{domain\} \{token\}"),
        form(Method::DnsCname, dns_name, r"_?\{token\}(\.\{id\}|\.\{domain\})?\.w\.example\.?"),
        form(Method::HtmlMeta, r#"w|W"'<\{id\}|\{token\}"#, word),
        form(Method::HttpFile, r"/(w|\.w/\{id\}\.txt|w\?d=\{domain\})?", word),
        form(Method::Appspecific, r"example\.widgets\.(\{id\}\.)?(txt|json)", word),
        form(Method::VerifyTxt, r"W|https://w/\{id\}", word),
    ];
    (parts, any::<bool>()).prop_filter_map(
        "not in this build",
        |((method, name, value), is_shared)| {
            let form = Form::new(method, Some(&name), Some(&value)).ok()?;
            Some(
                form.clone()
                    .with_anchor(Anchor::Registrable)
                    .ok()
                    .filter(|_| is_shared)
                    .unwrap_or(form),
            )
        },
    )
}

fn in_forms(forms: &[Form], host: &str, token: &str, id: &str) -> Option<Challenge> {
    let provider = provider().with_forms(forms.to_vec()).unwrap();
    Challenge::try_new(
        provider,
        host.parse().unwrap(),
        token.parse().ok()?,
        Some(id.parse().unwrap()),
        START,
    )
    .ok()
}

/// Text from a server, with markup and the token in several spellings.
fn hostile_text() -> impl Strategy<Value = String> {
    let pieces = vec![
        TOKEN.to_owned(),
        TOKEN.to_uppercase(),
        format!("%6b{}", &TOKEN[1..]),
        "<b>".into(),
        "\x1b\n".into(),
        "x".repeat(190),
        "https://".into(),
        ".example".into(),
        "/".into(),
        ":".into(),
    ];
    prop::collection::vec(prop::sample::select(pieces), 1..5).prop_map(|pieces| pieces.concat())
}

fn hostile_world(kind: u8, said: String) -> World {
    let label = Name::root().child(&said.as_bytes()[..said.len().min(63)]).unwrap();
    let world = World::default();
    let respond = |response: Response| World::default().serve(move |_| Ok(response.clone()));
    let answer = |answer: Answer| World::default().script(move |_| Some(answer.clone()));
    match kind {
        0 => respond(typed(&said, format!("{said} widgets.example {TOKEN}"))),
        1 => respond(text(format!("{said}.example widgets.example {TOKEN}"))),
        2 => respond(text("").with_header("Content-Encoding", &said)),
        3 => respond(text("").with_header("Transfer-Encoding", &said)),
        4 => respond(redirect(&said)),
        5 => respond(typed("text/html", format!("<x{said}><meta name=w content={TOKEN}>"))),
        6 => world.serve(move |_| Err(FetchError::Tls(said.clone()))),
        7 => answer(Answer::failure(DnsFailure::Other(said.clone())).with_cause(said)),
        8 => answer(Answer::no_such_name().with_aliases([label])),
        _ => answer(Answer::records([label.as_wire().into()], std::time::Duration::ZERO)),
    }
}

proptest! {
    #[test]
    fn publishing_the_instruction_of_any_form_verifies(
        forms in prop::collection::vec(any_form(), 1..4), host in HOST, token in FORM_TOKEN, id in ID,
    ) {
        let Some(challenge) = in_forms(&forms, &host, &token, &id) else { return Ok(()) };
        let policy = Policy::new().with_equivalence(widest());
        for instruction in policy.instructions(&challenge).unwrap() {
            let mut world = publish(&instruction);
            let report = world.check_at(&policy, &challenge, START);
            let is_proof = |attempt: &domain_proof::Attempt| attempt.method() == instruction.method() && attempt.reason().is_none();
            prop_assert!(report.attempts().iter().any(is_proof), "{instruction}");
            prop_assert!(world.requests.iter().all(|request| !request.url().contains(&token)));
        }
    }

    #[test]
    fn no_other_token_id_or_domain_verifies_in_any_form(
        form in any_form(), ours in (HOST, FORM_TOKEN, ID), theirs in (HOST, FORM_TOKEN, ID),
    ) {
        let (host, token, id) = ours;
        let forms = [form];
        let Some(published) = in_forms(&forms, &host, &token, &id) else { return Ok(()) };
        let instruction = Policy::new().instructions(&published).unwrap().remove(0);
        let others = [
            in_forms(&forms, &theirs.0, &token, &id),
            in_forms(&forms, &format!("a.{host}"), &token, &id),
            in_forms(&forms, &host, &theirs.1, &id),
            in_forms(&forms, &host, &format!("{token}a"), &id),
            in_forms(&forms, &host, &token.chars().skip(1).collect::<String>(), &id),
            in_forms(&forms, &host, &token, &theirs.2).filter(|_| forms[0].needs_id()),
        ];
        for other in others.into_iter().flatten().filter(|other| *other != published) {
            let report = publish(&instruction).check_at(&Policy::new(), &other, START);
            prop_assert_eq!(report.verdict(), Verdict::NotVerified);
        }
    }

    #[test]
    fn no_server_gets_markup_or_the_token_into_a_report(kind in 0..10_u8, said in hostile_text()) {
        let mut forms = provider().forms().to_vec();
        forms.push(Form::dns_cname("{token}._w", "{token}.w.example").unwrap());
        forms.extend(Form::new(Method::HtmlMeta, Some("w"), None));
        let policy = Policy::new().with_redirects(Redirects::Any);
        let report = hostile_world(kind, said).check_at(&policy, &with_forms(&forms, "shop.example"), START);
        let everything = format!("{report:?}").to_lowercase().replace("%6b", "k");
        prop_assert!(!everything.contains(&TOKEN.to_lowercase()), "{everything}");
        for attempt in report.attempts() {
            let hints = attempt.hints().iter();
            let values = hints.clone().flat_map(|hint| hint.values().map(|(_, value)| value));
            for shown in hints.map(|hint| hint.message()).chain(values).chain([attempt.message()]) {
                prop_assert!(!shown.contains(['<', '>']) && !shown.contains(char::is_control), "{shown}");
            }
        }
    }

    #[test]
    fn publishing_what_the_instructions_say_verifies(provider in PROVIDER, host in HOST, token in ANY_TOKEN) {
        let (policy, challenge) = (Policy::new(), challenge(&provider, &host, &token));
        let instructions = policy.instructions(&challenge).unwrap();
        prop_assert_eq!(instructions.len(), 3);
        for instruction in instructions {
            let report = publish(&instruction).check_at(&policy, &challenge, START);
            prop_assert_eq!(report.proof().map(|proof| proof.method()), Some(instruction.method()));
        }
    }

    #[test]
    fn no_other_token_domain_or_provider_verifies(
        ours in (PROVIDER, HOST, ANY_TOKEN),
        theirs in (PROVIDER, HOST, ANY_TOKEN),
    ) {
        let ((provider, host, token), policy) = (ours, Policy::new());
        let published = challenge(&provider, &host, &token);
        let tokens = [theirs.2, format!("{token}a"), format!("token={token}"), token.to_uppercase()];
        let shorter = token.get(1..).into_iter().chain(token.strip_prefix("token=")).filter(|it| !it.is_empty());
        let others = tokens.iter().map(String::as_str).chain(shorter).map(|it| challenge(&provider, &host, it));
        let others = others.chain([challenge(&theirs.0, &host, &token), challenge(&provider, &theirs.1, &token)]);
        for other in others.filter(|other| *other != published) {
            for instruction in policy.instructions(&published).unwrap() {
                prop_assert_eq!(publish(&instruction).check_at(&policy, &other, START).verdict(), Verdict::NotVerified);
            }
        }
    }
}
