//! Home pages as they are served: in any encoding, behind a warning, or leading elsewhere.

use domain_proof::http::{FetchError, Response, TlsFault};
use domain_proof::{Form, Method, Report};

use crate::meta::{HOME, fill, form, served};
use crate::world::*;

fn html(page: &str) -> Response {
    typed("text/html", fill(page))
}

/// The customer could have used a record too.
fn check_among_others(mut world: World) -> Report {
    world.check_forms(&[Form::usual(Method::DnsTxt).unwrap(), form()], "shop.example")
}

#[test]
fn a_page_is_decoded_by_its_mark_its_header_or_its_own_word() {
    // In ISO-2022-JP the first has a quotation mark for half a character, and the second is all text.
    let below_japanese =
        fill("<meta name=\"a\" content=\"\x1b$B$\"$\"$\"=\"\x1b(B\">TAG").into_bytes();
    let spelled_by_japanese = fill("<link title='\x1b$B'>TAG\x1b(B'>").into_bytes();
    let utf16 = |page: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
        fill(page).encode_utf16().flat_map(unit).collect()
    };
    let after = |start: &str, page: &[u8]| [start.as_bytes(), page].concat();
    let (japanese, long_comment) =
        ("<meta charset=iso-2022-jp>", format!("<!--{}-->", " ".repeat(2000)));
    let pragma = "<meta http-equiv=Content-Type content='text/html; charset=ISO-2022-JP'>";
    for (case, (parameters, body, expected)) in [
        ("; charset=ISO-2022-JP", below_japanese.clone(), "verified"),
        ("", after(japanese, &below_japanese), "verified"),
        ("; charset=unknown", after(pragma, &below_japanese), "verified"),
        ("; charset=\"iso-2022-jp\"; charset=utf-8", spelled_by_japanese.clone(), "mismatch"),
        ("; a=\";charset=utf-8\"; charset=iso-2022-jp", spelled_by_japanese.clone(), "mismatch"),
        ("", after(&(long_comment + japanese), &spelled_by_japanese), "mismatch"),
        ("", [&spelled_by_japanese, japanese.as_bytes()].concat(), "mismatch"),
        ("; charset=utf-8", after(japanese, &spelled_by_japanese), "verified"),
        ("", after("<link charset=iso-2022-jp>", &spelled_by_japanese), "verified"),
        ("; charset=iso-2022-jp", after("\u{feff}", &spelled_by_japanese), "verified"),
        ("", after("<?xml version='1.0' encoding='ISO-2022-JP'?>", &below_japanese), "verified"),
        ("; charset=utf-16le", utf16("TAG", u16::to_le_bytes), "verified"),
        ("; charset=UTF-16BE", utf16("TAG", u16::to_be_bytes), "verified"),
        ("; charset=utf-16le", utf16("\u{feff}TAG", u16::to_be_bytes), "verified"),
        ("", fill("<meta charset=utf-16>TAG").into_bytes(), "verified"),
    ]
    .into_iter()
    .enumerate()
    {
        let report = served(typed(&format!("text/html{parameters}"), body));
        assert_eq!(reason(&report), expected, "case {case}");
    }
    for response in [
        typed("text/html; charset=utf-16", fill("TAG")),
        typed("text/html", utf16("TAG", u16::to_le_bytes)),
        typed("text/html; charset=latin1", utf16("TAG", u16::to_le_bytes)),
    ] {
        assert_eq!(hints(&served(response)), ["inexact-value difference=encoding"]);
    }
}

#[test]
fn what_comes_before_the_page_is_named() {
    let long = format!("{} TOKEN<!doctype html>TAG", "a".repeat(70));
    for (page, expected) in [
        (
            "<br>\n<b>Notice</b>: in\ny.php<!doctype html><head>TAG",
            "before=Notice: in y.php element=br",
        ),
        ("<!doctype html>Oops<html><head><title>A</title>TAG", "before=Oops element=text"),
        ("\u{feff}\u{feff}<!doctype html>TAG", "before=invisible-text element=text"),
        ("<html><div></div><head>TAG", "before=markup element=div"),
        (&long, &format!("before={} {{token}} element=text", "a".repeat(70))),
        ("<head><div><head>TAG", "element=div"),
        ("<body>Oops<!doctype html><head>TAG", "before=Oops element=body"),
        ("Oops<!doctype html><head></head><body>TAG", "element=body"),
        ("<img><script>var a</script><head>TAG", "before=markup element=img"),
        ("Ошибка в y.php<head>TAG", "before=... y.php element=text"),
        ("<div>TAG<head>", "element=div"),
    ] {
        let report = served(html(page));
        assert_eq!(hints(&report), [format!("outside-head {expected}")]);
        let stays = report.hints()[0].message().contains("Leave the tag where it is");
        assert_eq!(stays, expected.starts_with("before"), "{page}");
    }
}

#[test]
fn a_home_page_that_forwards_is_named() {
    let forwards = format!("home-forwards url={HOME}en/ wanted={HOME}");
    for (value, expected) in [
        ("0; url=/en/", &*forwards),
        ("5;URL = 'en/'", &forwards),
        (".5,https://shop.example/en/", &forwards),
        ("30", "not-published"),
        ("0; url=/#top", "not-published"),
        ("1800; url=/logout", "not-published"),
        ("0; url=javascript:go()", "not-published"),
    ] {
        let tag = format!("<meta http-equiv=\"Refresh\" content=\"{value}\"/>");
        let xhtml = format!("<html xmlns='http://www.w3.org/1999/xhtml'><head>{tag}</head></html>");
        for response in [
            html(&tag),
            html(&format!("Moving on... {tag}")),
            html("").with_header("Refresh", value),
            typed("application/xhtml+xml", xhtml),
        ] {
            let report = check_among_others(World::default().page(HOME, response));
            assert_eq!(hints(&report)[0], expected, "{value}");
        }
    }
    assert_eq!(reason(&served(html("TAG").with_header("Refresh", "0; url=/en/"))), "verified");
}

#[test]
fn a_home_page_that_is_missing_or_behind_another_page_is_named() {
    let (wall, www) = ("https://shop.example/password", "https://www.shop.example/");
    let consent = "https://consent.shop.example/";
    for (home, expected) in [
        (Response::new(404), format!("home-not-found status=404 url={HOME}")),
        (redirect(wall), format!("redirected part=home url={wall}")),
        (redirect("/login"), format!("blocked status=401 url={HOME}login")),
        (redirect(consent), format!("redirected url={consent} wanted={HOME}")),
        (redirect(www), "not-published".into()),
    ] {
        let world = World::default().page(HOME, home).page(wall, html("")).page(www, html(""));
        let world = world.page("https://shop.example/login", Response::new(401));
        assert_eq!(hints(&check_among_others(world))[0], expected);
    }
}

#[test]
fn a_tag_on_www_is_named_before_what_is_wrong_with_the_home_page() {
    let www = "https://www.shop.example/";
    let with_home = |home| World::default().page(HOME, home);
    for world in [
        with_home(html("")),
        with_home(Response::new(404)),
        with_home(text("parked")),
        World::default().broken(HOME, FetchError::tls(TlsFault::WrongName, "")),
        World::default().broken(HOME, FetchError::Connect(String::new())),
    ] {
        let report = check_among_others(world.page(www, html("TAG")));
        assert_eq!(hints(&report)[0], format!("wrong-host found={www} wanted={HOME}"));
        assert!(report.proof().is_none());
    }
}
