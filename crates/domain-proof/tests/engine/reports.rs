use std::time::Duration;

use domain_proof::http::{FetchError, Response};
use domain_proof::types::dns::{Answer, DnsFailure, Question};
use domain_proof::{
    Check, ClaimError, Coordinator, Equivalence, Form, Method, Policy, Subdomains, Token,
    TokenError, Verdict,
};

use crate::world::*;

#[test]
fn one_proof_verifies_and_otherwise_one_doubt_is_inconclusive() {
    let hanging = || World::default().broken(HERE, FetchError::Timeout);
    for (mut world, verdict) in [
        (World::default(), Verdict::NotVerified),
        (hanging(), Verdict::Inconclusive),
        (hanging().zone(&format!("{RECORD} TXT {TOKEN}")), Verdict::Verified),
    ] {
        assert_eq!(world.check(&Policy::new(), "shop.example").verdict(), verdict);
        assert!(world.elapsed <= Duration::from_secs(15));
    }
}

#[test]
fn a_missing_or_foreign_step_cannot_settle_a_check() {
    let policy = only(Method::DnsTxt);
    let mut world = World::default().zone(&format!("{RECORD} TXT {TOKEN}"));
    let (_, mut own_steps) = Check::start(&policy, &challenge("shop.example"), START);
    let (mut victims_check, _) = Check::start(&policy, &challenge("victim.example"), START);
    victims_check.record(world.drive(own_steps.remove(0), START));
    assert_eq!(reason(&victims_check.finish()), "timeout");
}

#[test]
fn a_public_suffix_cannot_be_claimed() {
    let opted_in = Policy::new().with_allow_private_suffixes(true).with_equivalence(widest());
    for (policy, host) in
        [(&Policy::new(), "github.io"), (&opted_in, "co.uk"), (&opted_in, "localhost")]
    {
        let mut world = World::default();
        assert_eq!(
            (reason(&world.check(policy, host)).as_str(), world.questions),
            ("public-suffix", 0)
        );
        assert_eq!(
            policy.instructions(&challenge(host)),
            Err(ClaimError::PublicSuffix(host.parse().unwrap()))
        );
    }
    let proof_on = |host| World::default().page(&format!("https://{host}{PATH}"), text(TOKEN));
    assert_eq!(reason(&proof_on("github.io").check(&opted_in, "github.io")), "verified");
    assert_eq!(proof_on("www.github.io").check(&opted_in, "github.io").proof(), None);
}

#[test]
fn a_token_expires_after_30_days() {
    let mut world = World::default().zone(&format!("{RECORD} TXT {TOKEN}"));
    for (hours, expected) in [(719, "verified"), (720, "expired")] {
        let now = START + Duration::from_hours(hours);
        assert_eq!(
            reason(&world.check_at(&Policy::new(), &challenge("shop.example"), now)),
            expected
        );
    }
}

#[test]
fn tokens_are_checked_and_stay_out_of_debug_and_requests() {
    assert_eq!("".parse::<Token>(), Err(TokenError::Empty));
    assert_eq!("a b".parse::<Token>(), Err(TokenError::Character(' ')));
    assert_eq!(Token::from_entropy([0xff; 20]).as_str(), "7".repeat(32));
    let mut world = World::default()
        .zone(&format!("shop.example. A 1.0.0.1\n{RECORD} TXT \\\"{TOKEN}"))
        .page(HERE, text(TOKEN));
    let (challenge, policy) =
        (challenge("shop.example"), Policy::new().with_user_agent("a\r\nb: c"));
    let (report, instructions) =
        (world.check(&policy, "shop.example"), policy.instructions(&challenge));
    assert!(
        !format!("{challenge:?} {instructions:?} {report:?} {:?}", world.requests).contains(TOKEN)
    );
    assert!(world.requests[0].headers().any(|it| it == ("user-agent", "a??b: c")));
}

#[test]
fn the_customer_sees_no_internal_detail_and_nobody_sees_raw_remote_text() {
    let hostile = "10.0.0.53 \x1b[2J\n".repeat(999);
    let failure = DnsFailure::Other(hostile.clone());
    let mut world = World::default()
        .script(move |it| {
            (it.name().to_string() == RECORD).then(|| Answer::failure(failure.clone()))
        })
        .broken(HERE, FetchError::Connect(hostile))
        .page(LISTING, Response::new(200).with_header("Content-Type", "a\x1b[2J".repeat(999)));
    let report = world.check(&Policy::new(), "shop.example");
    let attempts = report.attempts().iter();
    let shown = attempts
        .clone()
        .map(ToString::to_string)
        .chain(report.hints().into_iter().map(ToString::to_string));
    let (shown, evidence): (String, String) =
        (shown.collect(), attempts.flat_map(|it| it.evidence()).map(ToString::to_string).collect());
    assert!(!shown.contains("10.0.0.53") && evidence.contains("10.0.0.53"));
    assert!(
        [shown, evidence].iter().all(|text| text.len() < 2000 && !text.contains(char::is_control))
    );
}

#[test]
fn a_deep_claim_costs_a_bounded_number_of_requests() {
    let (claim, mut world) =
        ("a.".repeat(100) + "shop.example", World::default().page(HERE, text(TOKEN)));
    assert_eq!(reason(&world.check(&Policy::new().with_equivalence(widest()), &claim)), "verified");
    assert_eq!(world.requests.len(), 17);
}

#[test]
fn instructions_follow_the_policy() {
    let instructions = Policy::new().instructions(&challenge("app.shop.co.uk")).unwrap();
    let record = instructions[0].record().unwrap();
    assert_eq!((record.zone(), record.relative_name()), ("shop.co.uk", "_widgets-challenge.app"));
    let at_the_top = Equivalence::new().with_subdomains(Subdomains::FromRegistrable);
    let instructions =
        Policy::new().with_equivalence(at_the_top).instructions(&challenge("a.shop.example"));
    let locations: Vec<_> =
        instructions.unwrap().iter().map(|it| it.location().to_owned()).collect();
    assert_eq!(locations, [RECORD.trim_end_matches('.'), HERE]);
}

#[test]
fn no_part_of_the_token_is_left_where_evidence_is_cut_short() {
    for padding in 150..210 {
        let said = "x".repeat(padding) + TOKEN;
        let answer = Answer::failure(DnsFailure::Other(said.clone())).with_cause(&said);
        let mut world = World::default()
            .script(move |question| (question.name().to_string() == RECORD).then(|| answer.clone()))
            .broken(HERE, FetchError::BadResponse(said));
        let report = format!("{:?}", world.check(&Policy::new(), "shop.example"));
        assert!(report.contains("xxx") && !report.contains(&TOKEN[..3]), "{report}");
    }
}

#[test]
fn a_resolvers_cause_is_for_the_operator() {
    let answer = Answer::failure(DnsFailure::Bogus).with_cause("says 10.0.0.53");
    let report = World::default()
        .script(move |_| Some(answer.clone()))
        .check(&only(Method::DnsTxt), "shop.example");
    let attempt = &report.attempts()[0];
    assert!(
        !attempt.message().contains("10.0.0.53")
            && attempt.evidence()[0].to_string().contains("10.0.0.53")
    );
}

#[test]
fn a_token_in_a_name_stays_out_of_the_debug_text_of_steps_and_tasks() {
    let challenge = with_forms(&[Form::dns_txt("{token}._w", "{token}").unwrap()], "shop.example");
    let (check, mut steps) = Check::start(&Policy::new(), &challenge, START);
    let mut coordinator = Coordinator::verify(&Policy::new(), &challenge, None, START);
    let echo = |question: &Question| Some(Answer::failure(DnsFailure::Other(question.to_string())));
    let mut shown =
        format!("{check:?} {steps:?} {:?} {coordinator:?}", coordinator.next_action(START));
    shown += &format!("{:?}", World::default().script(echo).drive(steps.remove(0), START));
    assert!(
        shown.contains("Resolve") && !shown.to_lowercase().contains(&TOKEN.to_lowercase()),
        "{shown}"
    );
}
