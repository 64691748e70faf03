//! The peers get each rule already split and put in their own syntax, which is not timed.

use std::collections::HashMap;

use domainkit::ddds::Substitution;
use domainkit_benches::inputs;

use crate::timing::{Times, compare};

fn translate(rule: &str) -> (String, String) {
    let parts: Vec<_> = rule.split(&rule[..1]).collect();
    let flags = if parts[3] == "i" { "(?i)" } else { "" };
    (format!("{flags}{}", parts[1]), parts[2].replace("\\1", "${1}").replace("\\2", "${2}"))
}

pub(crate) fn once() -> Times {
    let cases: Vec<_> = inputs::rules(200)
        .into_iter()
        .map(|(rule, input)| (rule, translate(rule), input))
        .collect();
    compare(
        &cases,
        |(rule, _, input)| rule.parse::<Substitution>().unwrap().apply(input).unwrap().unwrap(),
        |(_, (pattern, replacement), input)| {
            let mut output = String::new();
            regex_lite::Regex::new(pattern)
                .unwrap()
                .captures(input)
                .unwrap()
                .expand(replacement, &mut output);
            output
        },
    )
}

pub(crate) fn compiled() -> Times {
    let compile = |rule: &str| {
        let (pattern, replacement) = translate(rule);
        (rule.parse::<Substitution>().unwrap(), regex::Regex::new(&pattern).unwrap(), replacement)
    };
    let compiled: HashMap<_, _> =
        inputs::rules(8).into_iter().map(|(rule, _)| (rule, compile(rule))).collect();
    let cases: Vec<_> =
        inputs::rules(200).into_iter().map(|(rule, input)| (&compiled[rule], input)).collect();
    compare(
        &cases,
        |((ours, ..), input)| ours.apply(input).unwrap().unwrap(),
        |((_, regex, replacement), input)| {
            let mut output = String::new();
            regex.captures(input).unwrap().expand(replacement, &mut output);
            output
        },
    )
}
