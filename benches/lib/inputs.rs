//! Varied inputs, the same on every run.

use fastrand::Rng;

/// The token on the last line of [`verify_txt`].
pub const TOKEN: &str = "k7qm2vx5pl4tr6wz3nb6cyd2hs7fj4ae";

fn word(random: &mut Rng, len: std::ops::Range<usize>) -> String {
    (0..random.usize(len)).map(|_| random.lowercase()).collect()
}

fn domain(random: &mut Rng) -> String {
    let suffixes = ["com", "com", "org", "net", "de", "io", "co.uk", "com.au", "github.io"];
    let host = ["", "", "www.", "app.", "eu-west-1.api."][random.usize(..5)];
    let name =
        [word(random, 3..12), ["", "", "", "-shop", "24"][random.usize(..5)].into()].concat();
    format!("{host}{name}.{}", suffixes[random.usize(..suffixes.len())])
}

/// Domains of two to five labels.
pub fn domains(count: usize) -> Vec<String> {
    let mut random = Rng::with_seed(1);
    (0..count).map(|_| domain(&mut random)).collect()
}

/// Pairs of a host that has a file and a claimed domain, with whether the first counts for the
/// second: a `www`, a parent, a parent's `www` and a stranger, in turn.
pub fn host_pairs(count: usize) -> Vec<(String, String, bool)> {
    let pair = |(base, n): (String, usize)| match n % 4 {
        0 => (format!("www.{base}"), base, true),
        1 => (base.clone(), format!("shop.{base}"), true),
        2 => (format!("www.{base}"), format!("shop.{base}"), true),
        _ => (format!("blog.{base}"), base, false),
    };
    domains(count).into_iter().zip(0..).map(pair).collect()
}

/// About `len` bytes of records and comments, ending in `shop.example widgets.example TOKEN`.
/// Other records have that domain or that provider too, with tokens of the same shape.
pub fn verify_txt(len: usize) -> String {
    let (mut random, mut file) = (Rng::with_seed(2), String::new());
    while file.len() < len {
        let token: String = (0..TOKEN.len()).map(|_| random.digit(32)).collect();
        file += &match random.u8(..8) {
            0 => format!("# {}\n", word(&mut random, 5..40)),
            1 => format!("shop.example widgets.example {token}\r\n"),
            2 => format!("{}\twidgets.example\t{token}\n", domain(&mut random)),
            _ => format!("{} {} {token}\n", domain(&mut random), domain(&mut random)),
        };
    }
    file + &format!("shop.example widgets.example {TOKEN}\n")
}

/// A zone of ENUM, SIP and S-NAPTR rules.
pub fn naptr_zone(records: usize) -> String {
    let (mut random, mut zone) =
        (Rng::with_seed(3), String::from("$ORIGIN example.com.\n$TTL 3600\n"));
    for _ in 0..records {
        let (owner, host) = (word(&mut random, 3..12), domain(&mut random));
        let rule = match random.u8(..4) {
            0 => format!(r#""u" "E2U+sip" "!^\\+44(.*)$!sip:\\1@{host}!" ."#),
            1 => format!(r#""u" "E2U+email:mailto" "!^.*$!mailto:info@{host}!" ."#),
            2 => format!(r#""s" "SIPS+D2T" "" _sips._tcp.{host}."#),
            _ => r#""a" "x-3gpp-pgw:x-s5-gtp" "" topoff.s5.gw1.node"#.into(),
        };
        zone += &format!("{owner} IN NAPTR {} {} {rule}\n", random.u8(..), random.u8(..));
    }
    zone
}

/// Rules from the RFCs, the real `uri.arpa` zone and ENUM, each with a varied input that matches.
pub fn rules(count: usize) -> Vec<(&'static str, String)> {
    let mut random = Rng::with_seed(4);
    let one = |n: usize| {
        let (host, user, number) =
            (domain(&mut random), word(&mut random, 3..10), random.u32(1_000_000_000..));
        match n % 8 {
            0 => ("!^.*$!sip:info@example.com!", format!("+1{number}")),
            1 => (r"!^\+44(.*)$!sip:0\1@example.com!", format!("+44{number}")),
            2 => (r"!^(\+441632960083)$!sip:\1@example.com!", "+441632960083".into()),
            3 => (r"!^http://([^:/?#]*).*$!\1!i", format!("http://{host}/{user}/index.html")),
            4 => (r"!^mailto:(.*)@(.*)$!\2!i", format!("mailto:{user}@{host}")),
            5 => (r"/urn:([^:]+)/\1/i", format!("urn:{user}:{number}")),
            6 => (r"!^cid:.+@([^\.]+\.)(.*)$!\2!i", format!("cid:{number}.1@mx.{host}")),
            _ => ("!.*!https://smp.example.org/!", host),
        }
    };
    (0..count).map(one).collect()
}

/// The costliest shapes of pattern that we know, with the letters that their input is drawn from.
/// All of them run to the end on the longest input.
pub const HARD_RULES: &[(&str, &str)] = &[
    (r"!^(a*)*(a|aa)*b$!x!", "a"),
    (r"!a*a*a*a*a*a*a*a*b!x!", "a"),
    (r"!((((((((a*)*)*)*)*)*)*)*)!\8!", "a"),
    (r"!((.*){12})!\2!", "a"),
    (r"!((a|aa|a?){1,4})*!\2!", "a"),
    (r"!(([à-åç-ëì-ï]*){4})*!\2!i", "É"),
];

/// At most `len` bytes of letters drawn at random.
pub fn drawn_from(letters: &str, len: usize) -> String {
    let (mut random, letters) = (Rng::with_seed(5), Vec::from_iter(letters.chars()));
    let widest = letters.iter().map(|letter| letter.len_utf8()).max().unwrap_or(1);
    (0..len / widest).map(|_| letters[random.usize(..letters.len())]).collect()
}

/// A shop's home page of about `len` bytes. A tenth of it is the head, which has styles, scripts and
/// tags, and ends in the verification tag with `token`.
pub fn page(len: usize, token: &str) -> String {
    let mut random = Rng::with_seed(6);
    let mut page =
        String::from("<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n");
    while page.len() < len / 10 {
        let [name, value] = [4..10, 10..40].map(|len| word(&mut random, len));
        page += &match random.usize(..4) {
            0 => format!("<meta property=\"og:{name}\" content=\"{value}\">\n"),
            1 => format!("<link rel=\"preload\" href=\"/assets/{value}.css\" as=\"style\">\n"),
            2 => format!(
                "<style>{}</style>\n",
                format!(".{name} > a {{ margin: 0 auto }} ").repeat(8)
            ),
            _ => {
                format!("<script>{}</script>\n", format!("if (a < b) {name}('{value}');").repeat(8))
            }
        };
    }
    page +=
        &format!("<meta name=\"{}\" content=\"{token}\"></head><body>\n", crate::page::META_NAME);
    while page.len() < len {
        let name = word(&mut random, 4..10);
        let text: Vec<_> = (0..20).map(|_| word(&mut random, 2..10)).collect();
        page += &format!(
            "<div class=\"card\"><a href=\"/p/{name}\"><img src=\"/i/{name}.jpg\" alt=\"\"></a><p>{} &amp; more</p></div>\n",
            text.join(" ")
        );
    }
    page + "</body></html>"
}
