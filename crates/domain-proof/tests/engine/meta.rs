use domain_proof::http::Response;
use domain_proof::{Form, Policy, Report};

use crate::world::*;

pub(crate) const HOME: &str = "https://shop.example/";
const MIB: usize = 1 << 20;

pub(crate) fn form() -> Form {
    Form::html_meta("widgets", "{token}").unwrap()
}

pub(crate) fn fill(page: &str) -> String {
    page.replace("TAG", "<meta name=\"widgets\" content=\"TOKEN\">").replace("TOKEN", TOKEN)
}

pub(crate) fn served(response: Response) -> Report {
    World::default().page(HOME, response).check_forms(&[form()], "shop.example")
}

fn check(page: &str) -> Report {
    served(typed("text/html", fill(page)))
}

#[test]
fn a_tag_counts_where_a_browser_puts_it_in_the_head() {
    for (page, expected) in [
        ("TAG", "verified"),
        ("<!doctype html><title>é</title><META content=TOKEN x NAME=WIDGETS />", "verified"),
        ("<head></head> TAG<body>", "verified"),
        ("<meta name=widgets content=other>TAG", "verified"),
        ("<noscript><img src=a></noscript><script>'<body>'</script>TAG", "verified"),
        ("<template><div><body></template>TAG", "verified"),
        ("<meta name=widgets content='&#x6b;7Qm2vX9pL4tR8wZ3nB6cY'>", "verified"),
        ("<meta charset=latin1>TAG", "verified"),
        ("<head></head><body>TAG", "mismatch OutsideHead"),
        ("<head><img>TAG</head>", "mismatch OutsideHead"),
        ("<body><head>TAG</head>", "mismatch OutsideHead"),
        ("<table>TAG", "mismatch OutsideHead"),
        ("<svg>TAG", "mismatch OutsideHead"),
        ("<!-- TAG -->", "mismatch InexactValue"),
        ("<script>TAG</script>", "mismatch InexactValue"),
        ("<script><!--<script></script>TAG</script>", "mismatch InexactValue"),
        ("<title>TAG</title>", "mismatch InexactValue"),
        ("<noscript>TAG</noscript>", "mismatch InexactValue"),
        ("<noframes>TAG</noframes>", "mismatch InexactValue"),
        ("<template><head>TAG</template>", "mismatch InexactValue"),
        ("<template shadowrootmode=open>TAG</template>", "mismatch InexactValue"),
        ("<link title='TAG'>", "mismatch InexactValue"),
        ("<meta property=widgets content=TOKEN>", "mismatch InexactValue"),
        ("<meta name=widgets content=other content=TOKEN>", "mismatch InexactValue"),
        ("<meta name=widgets content=' TOKEN'>", "mismatch InexactValue"),
        ("<meta name=widgets content=TOKEN", "mismatch InexactValue"),
        ("<meta name=widgets content=other>", "mismatch OtherToken"),
        ("<meta name=gadgets content=other><body><meta name=widgets content=other>", "mismatch"),
    ] {
        assert_eq!(summary(&check(page)), expected, "{page}");
    }
}

#[test]
fn the_hint_names_what_ended_the_head() {
    for (page, element) in
        [("<head><div>TAG", "div"), ("<head>oops TAG", "text"), ("<body>TAG", "body")]
    {
        assert_eq!(check(page).hints()[0].value("element"), Some(element));
    }
}

#[test]
fn the_page_must_be_html_and_may_be_utf16() {
    let utf16: Vec<_> = fill("\u{feff}TAG").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (response, expected) in [
        (typed("text/html; charset=utf-16", utf16), "verified"),
        (text(fill("TAG")), "wrong-content-type ContentType"),
        (Response::new(200).with_body(fill("TAG")), "wrong-content-type ContentType"),
        (
            typed("text/html", fill("TAG")).with_header("Content-Length", "999"),
            "bad-response BadResponse",
        ),
    ] {
        assert_eq!(summary(&served(response)), expected);
    }
}

#[test]
fn a_whole_tag_within_the_first_mebibyte_counts() {
    let room = MIB - fill("TAG").len();
    let more = "<p>".repeat(MIB);
    for (page, expected) in [
        (format!("{}TAG{more}", " ".repeat(room)), "verified"),
        (format!("{}TAG{more}", " ".repeat(room + 1)), "too-large TooLarge"),
        (format!("<body>{more}"), "mismatch"),
    ] {
        assert_eq!(summary(&check(&page)), expected);
    }
}

#[test]
fn endless_nesting_or_attributes_are_given_up_on() {
    let attributes: String = (0..100_000).map(|number| format!(" a{number}")).collect();
    for (page, expected) in [
        (format!("<template>{}</template>TAG", "<div>".repeat(200_000)), "too-large TooLarge"),
        (format!("<link{attributes}>TAG"), "too-large TooLarge"),
        (format!("{}TAG", "<div>".repeat(200_000)), "mismatch InexactValue"),
        (
            format!("<style>{}</style><!--{}-->TAG", "a b ".repeat(100_000), "a ".repeat(9000)),
            "verified",
        ),
    ] {
        assert_eq!(summary(&check(&page)), expected);
    }
}

#[test]
fn the_instruction_escapes_the_tag_and_gives_its_parts() {
    let forms = [Form::html_meta("a\"b", "<&{token}>").unwrap()];
    let instruction =
        Policy::new().instructions(&with_forms(&forms, "shop.example")).unwrap().remove(0);
    assert_eq!(
        instruction.content(),
        fill("<meta name=\"a&quot;b\" content=\"&lt;&amp;TOKEN&gt;\">")
    );
    let tag = instruction.tag().unwrap();
    assert_eq!((tag.name(), tag.content()), ("a\"b", &*fill("<&TOKEN>")));
}

#[test]
fn xhtml_is_read_as_xml() {
    let tag = format!(r#"<meta name="widgets" content="{TOKEN}"/>"#);
    let page =
        |inner: &str| format!(r#"<html xmlns="http://www.w3.org/1999/xhtml">{inner}</html>"#);
    for (page, expected) in [
        (page(r#"<head><script src="a.js"/><title/>&nbsp;TAG</head>"#), "verified"),
        (
            format!(
                "<?xml version='1.0'?><!DOCTYPE html [<!ENTITY a '>'>]>{}",
                page("<head>TAG</head>")
            ),
            "verified",
        ),
        (
            page("<head><script><![CDATA[ '</script>TAG' ]]></script></head>"),
            "mismatch InexactValue",
        ),
        (page("<head><![CDATA[>TAG]]><?pi >TAG?><!--TAG--></head>"), "mismatch InexactValue"),
        (page("<head><template>TAG</template></head>"), "mismatch InexactValue"),
        (page("<head><title></head>TAG"), "mismatch InexactValue"),
        (page("<head xmlns='urn:other'>TAG</head>"), "mismatch InexactValue"),
        (format!("{}{}", page(""), page("<head>TAG</head>")), "mismatch InexactValue"),
        (format!("Warning: x{}", page("<head>TAG</head>")), "mismatch InexactValue"),
        ("<html><head>TAG</head></html>".into(), "mismatch InexactValue"),
        (page("<head/><body>TAG</body>"), "mismatch OutsideHead"),
        (page("<head/><head>TAG</head>"), "mismatch OutsideHead"),
        (page("<body/><head>TAG</head>"), "mismatch OutsideHead"),
    ] {
        for media_type in ["application/xhtml+xml", "text/html, application/xhtml+xml"] {
            assert_eq!(
                summary(&served(typed(media_type, page.replace("TAG", &tag)))),
                expected,
                "{page}"
            );
        }
    }
}

#[test]
fn half_a_character_does_not_end_cdata() {
    let tag = format!(r#"<meta name="widgets" content="{TOKEN}"/>"#);
    let start = r#"<html xmlns="http://www.w3.org/1999/xhtml"><head><script><![CDATA["#;
    for (parameter, declaration, first_half) in [
        ("; Charset=\"Shift_JIS\"", "", 0x83),
        ("", "<?xml version='1.0' encoding='big5'?>", 0xa4),
        (";charset=gbk", "<?xml version='1.0' encoding='utf-8'?>", 0x81),
    ] {
        for (rest, expected) in [
            (format!("]]></script>{tag}<script>]]></script></head>"), "mismatch"),
            (format!("] ]]></script>{tag}</head>"), "verified"),
        ] {
            let page =
                [declaration.as_bytes(), start.as_bytes(), &[first_half], rest.as_bytes()].concat();
            assert_eq!(
                reason(&served(typed(&format!("application/xhtml+xml{parameter}"), page))),
                expected
            );
        }
    }
}
