use std::io::{BufRead, BufReader};

use super::*;

/// With a zone that draws no warning, so that standard error holds only the summary.
const VERIFY: &str = "verify --provider widgets.example --method dns-txt --zone sound";
const GOOD_LINE: &str = r#"{"domain": "good.example", "token": "t0k"}"#;

#[test]
fn a_batch_keeps_its_order_past_bad_lines_however_it_was_saved() {
    let (other, long) = (GOOD_LINE.replace("good", "other"), "x".repeat(70_000));
    let file =
        [GOOD_LINE, "", "{oops", &other, &long, r#"["good.example", "t0k"]"#, GOOD_LINE].join("\n");
    let marked = format!("\u{feff}{}\r\n", file.replace('\n', "\r\n"));
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [
        file.clone().into_bytes(),
        file.replace('\n', "\r").into_bytes(),
        marked.into_bytes(),
        utf16,
    ] {
        let (status, out, err) = run_with(&format!("{VERIFY} --json --batch -"), saved);
        let lines = out.lines().map(|line| line.parse::<Value>().unwrap());
        let lines: Value =
            lines.map(|it| it.get("verdict").unwrap_or(&it["line"]).clone()).collect();
        assert_eq!((status, lines), (2, json!(["verified", 3, "not-verified", 5, 6, "verified"])));
        assert_eq!(err, "2 verified, 1 not verified, 0 inconclusive, 3 bad lines\n");
    }
}

#[test]
fn a_batch_streams_and_a_closed_pipe_ends_it_quietly() {
    let (mut child, _folder) = spawn(&format!("{VERIFY} --batch -"));
    let (mut stdin, mut first) = (child.stdin.take().unwrap(), String::new());
    writeln!(stdin, "{GOOD_LINE}").unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut first).unwrap();
    assert_eq!(first, "verified      good.example  (dns-txt)\n");
    assert!((0..1_000_000).any(|_| writeln!(stdin, "{GOOD_LINE}").is_err()), "it went on reading");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

fn batch(args: &str, file: &str) -> Vec<Value> {
    let (_, out, _) = run_with(&format!("{args} --json --batch -"), file);
    let results = out.lines().map(|line| line.parse::<Value>().unwrap());
    results
        .map(|result| json!([result.get("verdict").unwrap_or(&result["line"]), result["input"]]))
        .collect()
}

#[test]
fn a_batch_may_be_an_array_or_a_table_and_other_fields_pass_through() {
    let first = r#"{"domain": "good.example", "token": "t0k", "id": 7, "note": "a,\n\"b\""}"#;
    let second = r#"{"domain": "good.example", "token": "t0k", "id": "8", "note": ""}"#;
    let table = "Domain,TOKEN,id,note\r\ngood.example, t0k ,7,\"a,\r\n\"\"b\"\"\"\r\n,,,\r\n\r\ngood.example,t0k,8,\r\n";
    for file in [
        format!("{first}\n{second}"),
        format!("[{first},{second}]"),
        format!("\u{feff}\n [\r\n{first},\r\n{second}\r\n]\r\n"),
        table.into(),
        format!("\u{feff}sep=;\n{}", table.replace(',', ";").replace("a;", "a,")),
        table.replace(',', "\t").replace("a\t", "a,"),
    ] {
        let expected =
            [json!(["verified", {"note": "a,\n\"b\""}]), json!(["not-verified", {"note": ""}])];
        assert_eq!(batch(OWN_FORMS, &file), expected, "{file}");
    }
    let own_id = GOOD_LINE.replace('}', r#", "id": "row 1"}"#);
    assert_eq!(batch(VERIFY, &own_id), [json!(["verified", {"id": "row 1"}])]);
}

#[test]
fn a_fault_in_an_array_or_a_table_names_its_line() {
    let long = format!("{{\"domain\": \"{}\"}}", "x".repeat(70_000));
    let [good, bad_2, bad_3] = [json!(["verified", null]), json!([2, null]), json!([3, null])];
    for (file, expected) in [
        (format!("[{GOOD_LINE},\n7,\n{GOOD_LINE}]"), vec![&good, &bad_2, &good]),
        (format!("[{GOOD_LINE},\n\n{{oops}}, {GOOD_LINE}]"), vec![&good, &bad_3, &good]),
        (format!("[{GOOD_LINE},\n{long}]"), vec![&good, &bad_2]),
        ("domain,token\ngood.example,t0k,extra\ngood.example\n".into(), vec![&bad_2, &bad_3]),
        ("domain,token\ngood.example,t0k\n\"good.example,t0k".into(), vec![&good, &bad_3]),
    ] {
        assert!(batch(VERIFY, &file).iter().eq(expected), "{file:.200}");
    }
}

/// In `file`, `GOOD` is the cells of a claim that verifies, `ITEM` is such an object, and `~` is a
/// letter in Windows-1252. Gives `ok` or the line of each result, and the errors.
fn outline(file: &str) -> (String, String) {
    let file = file.replace("GOOD", "good.example,t0k").replace("ITEM", GOOD_LINE);
    let bytes: Vec<_> = file.bytes().map(|byte| if byte == b'~' { 0xfc } else { byte }).collect();
    let (status, out, summary) = run_with(&format!("{VERIFY} --json --batch -"), bytes);
    let (mut words, mut errors) = (Vec::new(), Vec::new());
    for result in out.lines().map(|line| line.parse::<Value>().unwrap()) {
        let is_verified = result["verdict"] == "verified";
        words.push(if is_verified { "ok".into() } else { result["line"].to_string() });
        errors.extend(result["error"].as_str().map(String::from));
    }
    let (good, bad) = (words.len() - errors.len(), errors.len());
    let expected = format!("{good} verified, 0 not verified, 0 inconclusive, {bad} bad lines\n");
    assert_eq!(summary, expected, "{file:.200}");
    assert_eq!(status, if bad == 0 { 0 } else { 2 }, "{file:.200}");
    (words.join(" "), errors.join("\n"))
}

#[test]
fn tables_are_read_as_tools_export_them() {
    for file in [
        "\tdomain\ttoken\n0\tgood.example\tt0k",
        ",domain,token,,\n0,GOOD,,",
        "domain\t\ttoken\ngood.example\t\t\"t0k\"",
        " \"domain\" , \"token\"\n \"good.example\" ,\t\"t0k\" ",
        "\"Customer\n\nname\",domain,token,\"a\nb\"\nx,GOOD,y",
        "Claims, December\n,\ndomain,token\nGOOD",
        "#TYPE System.Management.Automation.PSCustomObject\n\"domain\",\"token\"\nGOOD",
        "claims.csv\n~bersicht\n\"Open title\ndomain;token\ngood.example;\"t0k\"",
        "domain,token,note\nGOOD,5\" disk",
        "note,domain,token\n\"Main St\nBern, example.com\",GOOD",
        "domain,note,token\ngood.example,\"Main St, Berlin\nGermany\",t0k",
        "domain,token,note\nGOOD,\"Acme\nSt.Louis, MO, 63101\"",
        "domain,token,note\nGOOD,\"Hosts:\nmail.acme.com, 10.0.0.1, old\nwww.acme.com, the site, new\"",
        "From,crm.example.com,2026-12-21\nid,x,domain,token\n,,GOOD",
        "domain,token,note\nGOOD,\"Also:\nshop.example, blog.example\nMain St, 1, Bern\"",
        "domain,token,note\nGOOD,\"Acme GmbH\nKoeln, Nordrhein-Westfalen, Germany\"",
        "domain,token,note\nGOOD,\"Log:\n2026-01-05T10:00:00Z, alice, called\"",
        "domain,token,note\nGOOD,\"Log:\nalice, 2026-01-05T10:00:00Z, called\"",
        "domain,token,note\nGOOD,\"Acme\nТверская, acme.com, 東京都千代田区\"",
        "domain,token,\"Address\n(street, postal_code_or_zip, city)\"\nGOOD,x",
    ] {
        assert_eq!(outline(file), ("ok".into(), String::new()), "{file}");
    }
}

#[test]
fn a_bad_row_costs_no_other() {
    let long = "x".repeat(70_000);
    for (rows, expected, cause) in [
        ("GOOD,\"call\nGOOD,x\nGOOD,\"late\"", "2 ok ok", "quotation mark"),
        ("GOOD,\"call\nGOOD,x\nGOOD,5\"", "2 ok ok", "quotation mark"),
        ("GOOD,\"call\nGOOD\nGOOD", "2 ok ok", "quotation mark"),
        ("GOOD,\"call\nGOOD\n\"good.example\",t0k", "2 ok ok", "quotation mark"),
        ("GOOD,\"call\ngood.example,0123456789abcdef!\u{1}\nback\"", "2 3 4", "quotation mark"),
        ("\"GOOD,x\nGOOD,\"y\nGOOD,z", "2 3 ok", "quotation mark"),
        (&format!("GOOD,\"call\n{long}\nGOOD"), "2 3 ok", "longer"),
        ("GOOD,\"Office\nM~nchen\"\nGOOD,x\nGOOD,\"y\"", "2 ok ok", "UTF-8"),
        ("GOOD,\"M~nchen\nOffice\"\nGOOD,x\nGOOD,\"y\"", "2 ok ok", "UTF-8"),
    ] {
        let (results, errors) = outline(&format!("domain,token,note\n{rows}"));
        assert!(results == expected && errors.contains(cause), "{rows:.80}: {results} {errors}");
    }
}

#[test]
fn no_row_is_lost_to_a_header_or_an_array() {
    let long = "x".repeat(70_000);
    for (file, expected, cause) in [
        ("Title\nGOOD\ndomain,token\nGOOD", "2 ok", "header row above"),
        ("a.example;t0k\nid,domain,token\n,GOOD", "1 ok", "header row above"),
        ("note,domain,token\n\"a,a.example,t1k\nb\",GOOD", "2 ok", "quotation mark"),
        ("domain,token,note\nGOOD,\"a\na.example,,5\"", "2 3", "quotation mark"),
        (
            "name,domain,token\n\"A, Inc,a.example,0123456789abcdef\nB 12\",GOOD",
            "2 ok",
            "quotation mark",
        ),
        ("n,domain,token\n\"A, Inc,a.example,0123456789abcdef\n\",GOOD", "2 3", "quotation mark"),
        ("n,domain,token\n\"A, Inc,a.example,t1k\nB 12\",GOOD", "2 ok", "quotation mark"),
        ("domain,token,note\nGOOD,\"a\n,0123456789abcdef,5\"\nGOOD", "2 3 ok", "quotation mark"),
        ("domain,note,token\ngood.example,\"a,t0k\na..example,5\",t1k", "2 3", "quotation mark"),
        ("\"domain\",\"token\",\"x\ngood.example\",\"t0k\",\"a\"", "1 2", "quotation mark"),
        ("Title\nGOOD", "1 2", "header row above"),
        ("Title\nITEM", "1 ok", "expected"),
        ("domain,token,\"note\nGOOD,x\nGOOD,y\"", "1 ok ok", "quotation mark"),
        ("domain,token,Gr~e\nGOOD,x", "1 ok", "UTF-8"),
        ("domain,token,Token\nGOOD,x\nGOOD,y", "2 3", "token twice"),
        ("[ITEM,\r{\"name\": \"M~ller\"},\rITEM]", "ok 2 ok", "UTF-8"),
        ("[\r\n{\"domain\": \"a},\r\nITEM,\r\n[{}], \"],\", ITEM,\r\n]", "2 ok 4 4 ok", "expected"),
        (&format!("[{{\"a\": \"{long}\"}}, ITEM]"), "1 ok", "longer"),
        ("[{\"a\": \"~\\\"}, ITEM]", "1", "UTF-8"),
        ("[\n{\"a\": [\"b]},\nITEM,\nITEM\n]", "2 ok ok", "expected"),
        ("[ITEM]\n[ITEM]\nDone", "ok ok 3", "expected"),
        ("// Exported\n[ITEM,ITEM]", "1 2", "start the file"),
        ("[ITEM,\nITEM", "ok ok 2", "cut short"),
    ] {
        let (results, errors) = outline(file);
        assert!(results == expected && errors.contains(cause), "{file:.80}: {results} {errors}");
    }
}

#[test]
fn an_item_may_hold_anything_that_json_allows() {
    let more = json!({"a": {"b": [{}, {"c": "}]\\"}]}, "d": "\"{,"});
    let mut item = more.clone();
    item["domain"] = json!("good.example");
    item["token"] = json!("t0k");
    let expected = [json!(["verified", more]), json!(["verified", more])];
    assert_eq!(batch(VERIFY, &format!("[{item},{item:#}]")), expected);
}
