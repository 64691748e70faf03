use super::*;

#[test]
fn a_provider_file_stands_in_for_the_provider_however_it_was_saved() {
    let marked = format!("\u{feff}{}", PROVIDER.replace('\n', "\r\n"));
    let utf16 = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for saved in
        [PROVIDER.into(), PROVIDER.replace('\n', "\r").into_bytes(), marked.into_bytes(), utf16]
    {
        let (status, out, err) =
            run_with("verify good.example --provider-file - --zone zone --token t0k --id 7", saved);
        assert_eq!(status, 0, "{out}{err}");
    }
    let (_, out, _) = run_with("challenge a.example --provider-file provider --json", "");
    let issued: Value = out.parse().unwrap();
    assert_eq!(
        issued["instructions"][0]["record"]["relative_name"],
        format!("_{}", issued["id"].as_str().unwrap())
    );
    let (status, _, err) = run_with(&format!("{OWN_FORMS} good.example --token t0k"), "");
    assert!(status == 2 && err.contains("--id"), "{err}");
}

#[test]
fn a_bad_provider_file_is_refused_with_the_key_the_line_and_the_cause() {
    for (sound, bad, line, says) in [
        ("{token}.", "", 6, "value of the dns-cname form must hold {token}"),
        ("{id}", "{idd}", 5, "name of the dns-cname form has {idd}"),
        ("dns-cname", "cname", 4, "method: expected one of dns-txt"),
        ("dns-cname", "http-file", 5, "takes a path"),
        (
            "dns-cname\"\nname = \"_{id}",
            "appspecific\"\nname = \"com.example.txt",
            5,
            "provider's domain",
        ),
        ("value =", "anchor = \"top\"\nvalue =", 6, "anchor: expected claim or registrable"),
        ("value =", "match = \"word\"\nvalue =", 6, "match of the dns-cname form applies only to"),
        ("value =", "match = \"part\"\nvalue =", 6, "match: expected whole or word"),
        ("value =", "sole = true\nvalue =", 6, "belongs above the first [[proof]]"),
        ("\n\n", "\nmatch = \"word\"\n", 2, "match belongs in a [[proof]]"),
        ("\n\n", "\nsole = \"yes\"\n", 2, "expected a boolean"),
        (
            "\n\n[[proof]]",
            "\nsole = true\n[[proof]]\nmethod = \"dns-txt\"\nname = \"{token}\"\n[[proof]]",
            5,
            "with sole",
        ),
        (
            "dns-cname\"\nname = \"_{id}\"\nvalue = \"",
            "dns-txt\"\nmatch = \"Word\"\nvalue = \"a ",
            6,
            "as one word",
        ),
        ("value", "valeu", 6, "unknown field `valeu`"),
        ("\"_{id}\"", "7", 5, "name = 7"),
        ("\"_{id}\"", "“_{id}”", 5, "name = “"),
        ("\"widgets.example", "\"widgets", 1, "domain: the provider must be a domain"),
    ] {
        let file = PROVIDER.replacen(sound, bad, 1);
        let (status, _, err) = run_with("challenge a.example --provider-file -", &*file);
        assert!(
            status == 2 && err.contains(&format!("line {line}: ")) && err.contains(says),
            "{err}"
        );
        assert_json("lint provider -", &file, 1, "/findings/0/line", json!(line));
    }
    assert_json(
        "lint provider -",
        &PROVIDER.replace("_{id}", "{id}"),
        0,
        "/findings/0/severity",
        json!("warning"),
    );
}

#[test]
fn a_sole_provider_is_warned_of_a_form_that_takes_any_text() {
    for (sole, keys, warnings) in [
        (true, "name = '@'", 1),
        (true, "match = 'word'", 1),
        (true, "name = '@'\nvalue = 'w={token}'", 0),
        (false, "name = '@'", 0),
    ] {
        let file =
            format!("domain = 'a.example'\nsole = {sole}\n[[proof]]\nmethod = 'dns-txt'\n{keys}");
        let (status, out, _) = run_with("lint provider -", file);
        assert_eq!((status, out.matches("a bare {token}").count()), (0, warnings), "{keys}");
    }
}
