use std::io::{BufRead, BufReader};

use super::*;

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
        (format!("[{GOOD_LINE},\n\n{{oops}}, {GOOD_LINE}]"), vec![&good, &bad_3]),
        (format!("[{GOOD_LINE},\n{long}]"), vec![&good, &bad_2]),
        ("\nOur domains\ndomain,token\ngood.example,t0k".into(), vec![&bad_2, &good]),
        ("domain,token\ngood.example,t0k,extra\ngood.example\n".into(), vec![&bad_2, &bad_3]),
        ("domain,token\ngood.example,t0k\n\"good.example,t0k\na,b".into(), vec![&good, &bad_3]),
    ] {
        assert!(batch(VERIFY, &file).iter().eq(expected), "{file:.200}");
    }
}
