use std::io::Write;

use domain_proof::http::Response;
use domain_proof::{Method, Policy, Reason, Rule, retrieve};

use crate::world::*;

fn gzip(body: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(body.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn coded(coding: &str, body: impl Into<Vec<u8>>) -> Response {
    text(body).with_header("Content-Encoding", coding)
}

fn padded(start: &str, len: usize) -> String {
    start.to_owned() + &"\n".repeat(len - start.len())
}

#[test]
fn an_appspecific_file_must_be_the_token_or_have_it_as_a_line() {
    let utf16 = format!("\u{feff}{TOKEN}\r\n")
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect::<Vec<_>>();
    let cut_gzip = gzip(TOKEN).split_last().unwrap().1.to_vec();
    for (case, (response, expected)) in [
        (text(format!("\u{feff} {TOKEN}\r\n")), "verified"),
        (text(utf16), "verified"),
        (typed("text/html", TOKEN), "verified"),
        (text(format!("# Ann <ann@example.org>\rother\r{TOKEN} \r")), "verified"),
        (text([b"\xff\n", TOKEN.as_bytes()].concat()), "verified"),
        (text(padded(TOKEN, 65_536)), "verified"),
        (coded("GZIP", gzip(TOKEN)), "verified"),
        (coded("gzip", [gzip(TOKEN), b"\n<!-- cached -->".to_vec()].concat()), "verified"),
        (coded("gzip", [gzip(&TOKEN[..9]), gzip(&TOKEN[9..]), vec![0; 9]].concat()), "verified"),
        (coded("gzip", [gzip(TOKEN), gzip("x")].concat()), "mismatch InexactValue"),
        (coded("gzip", [gzip(TOKEN), cut_gzip.clone()].concat()), "bad-response BadResponse"),
        (coded("gzip", gzip(&padded(TOKEN, 40_000)).repeat(2)), "too-large TooLarge"),
        (coded("gzip", [gzip("").repeat(256), gzip(TOKEN)].concat()), "bad-response BadResponse"),
        (coded("none", TOKEN), "verified"),
        (coded("UTF-8", TOKEN), "verified"),
        (coded("ISO-8859-1, identity", TOKEN), "verified"),
        (coded("windows-1251, gzip", gzip(TOKEN)), "verified"),
        (coded("compress", TOKEN), "bad-response BadResponse"),
        (text(""), "mismatch"),
        (text(format!("not found: {TOKEN}")), "mismatch InexactValue"),
        (text(format!("{TOKEN}x")), "mismatch InexactValue"),
        (text(format!("‘{TOKEN}’")), "mismatch QuotedValue"),
        (typed("Text/HTML; charset=utf-8", format!("a\n{TOKEN}\n")), "mismatch WebPage"),
        (
            text(format!("a\n{TOKEN}\n")).with_header("content-type", "text/html"),
            "mismatch WebPage",
        ),
        (text(format!(" <!-- a -->\n{TOKEN}\n")), "mismatch WebPage"),
        (text(format!("Comments<BR>\n{TOKEN}\n")), "mismatch WebPage"),
        (text(format!("Results for<b>\n{TOKEN}\n</b>")), "mismatch WebPage"),
        (text("OK"), "mismatch"),
        (text(padded(TOKEN, 65_537)), "too-large TooLarge"),
        (text(padded("<html>", 900_000)), "too-large WebPage"),
        (coded("gzip", gzip(&padded(TOKEN, 900_000))), "too-large TooLarge"),
        (coded("gzip", cut_gzip), "bad-response BadResponse"),
        (coded("br", TOKEN), "bad-response BadResponse"),
        (text(TOKEN).with_header("Content-Length", "23"), "bad-response BadResponse"),
        (Response::new(404).with_body(TOKEN), "absent HiddenDirectory"),
        (Response::new(410), "absent"),
        (Response::new(206).with_body(TOKEN), "http-status SiteError"),
        (Response::new(503), "http-status SiteError"),
        (Response::new(401), "http-status Blocked"),
        (Response::new(403), "http-status Blocked"),
        (Response::new(429), "http-status Blocked"),
    ]
    .into_iter()
    .enumerate()
    {
        let report =
            World::default().page(HERE, response).check(&only(Method::Appspecific), "shop.example");
        assert_eq!(summary(&report), expected, "case {case}");
    }
}

#[test]
fn verify_txt_must_be_plain_text_with_the_exact_record() {
    let line = format!("shop.example widgets.example {TOKEN}\n");
    let (strict, relaxed) =
        (only(Method::VerifyTxt), only(Method::VerifyTxt).with_allow_any_content_type(true));
    for (case, (policy, response, expected)) in [
        (
            &strict,
            typed("TEXT/plain ; charset=UTF-8", format!("<meta name=a>\r\n{line}")),
            "verified",
        ),
        (&strict, text(padded(&line, 1 << 20)), "verified"),
        (&strict, text(padded(&line, (1 << 20) + 1)), "too-large TooLarge"),
        (&strict, text(format!("# {line}")), "mismatch InexactValue"),
        (&strict, text(line.replace("widgets", "gadgets")), "mismatch InexactValue"),
        (&strict, text(format!("www.{line}")), "mismatch OtherDomain"),
        (&strict, text(line.replace(TOKEN, "old")), "mismatch OtherToken"),
        (&strict, text(line.replace(TOKEN, &format!("\"{TOKEN}\""))), "mismatch QuotedValue"),
        (&strict, typed("application/octet-stream", &*line), "wrong-content-type ContentType"),
        (&strict, Response::new(200).with_body(&*line), "wrong-content-type ContentType"),
        (
            &strict,
            text(format!("<!-- a -->\n<!DOCTYPE html>\n{line}")),
            "wrong-content-type WebPage",
        ),
        (&strict, typed("text/html", padded("<p>", 2 << 20)), "wrong-content-type WebPage"),
        (&strict, Response::new(404), "absent"),
        (&relaxed, typed("application/octet-stream", &*line), "verified"),
        (&relaxed, typed("text/html", &*line), "wrong-content-type ContentType WebPage"),
    ]
    .into_iter()
    .enumerate()
    {
        let report = World::default().page(LISTING, response).check(policy, "shop.example");
        assert_eq!(summary(&report), expected, "case {case}");
    }
}

#[test]
fn an_address_can_be_proven_by_verify_txt_alone() {
    let line = format!("2606:4700:0::1 widgets.example {TOKEN}");
    let mut world = World::default().page("https://[2606:4700::1]/verify.txt", text(line));
    let report = world.check(&Policy::new(), "2606:4700::1");
    assert_eq!(
        (summary(&report).as_str(), world.requests.len(), world.questions),
        ("verified", 1, 0)
    );
    assert_eq!(
        summary(&world.check(&only(Method::DnsTxt), "2606:4700::1")),
        "no-method Unclaimable"
    );
}

#[test]
fn other_hosts_count_by_opt_in_and_only_for_appspecific() {
    let line = format!("a.shop.example widgets.example {TOKEN}");
    let mut world = World::default()
        .page(&format!("https://www.shop.example{PATH}"), text(TOKEN))
        .page(LISTING, text(line));
    assert_eq!(world.check(&Policy::new(), "a.shop.example").proof(), None);
    assert_eq!(
        world.check(&only(Method::VerifyTxt).with_equivalence(widest()), "a.shop.example").proof(),
        None
    );
    let report = world.check(&Policy::new().with_equivalence(widest()), "a.shop.example");
    assert_eq!(report.proof().unwrap().rule(), Rule::WwwAndSubdomain);
}

#[test]
fn files_are_retrieved_nearest_first_and_a_catch_all_page_is_not_one() {
    let url = |host, name| format!("https://{host}/.well-known/appspecific/{name}");
    let mut world = World::default()
        .page(&url("shop.example", "io.a.pem"), typed("text/html", "<div id=app>"))
        .page(&url("shop.example", "io.a.xml"), typed("text/xml", "<!DOCTYPE a><a/>"))
        .page(&url("www.shop.example", "io.a.pem"), text(b"\xff\0key"));
    let names = ["io.a.pem", "io.a.xml"].map(|name| name.parse().unwrap());
    let steps = retrieve(
        &Policy::new().with_equivalence(widest()),
        &"shop.example".parse().unwrap(),
        &names,
        START,
    );
    let results = steps.into_iter().map(|step| world.drive(step, START));
    let results: Vec<_> = results
        .map(|it| it.map(|file| file.bytes().to_vec()).map_err(|miss| miss.reason()))
        .collect();
    let expected = [
        Err(Some(Reason::WrongContentType)),
        Ok(b"<!DOCTYPE a><a/>".into()),
        Ok(b"\xff\0key".into()),
        Err(Some(Reason::Absent)),
    ];
    assert_eq!(results, expected);
}
