//! The matcher against a plain reference, which tries every way to divide the input.
#![cfg(test)]

use std::fmt::{self, Display};

use naptr_ddds::Substitution;
use proptest::collection::vec;
use proptest::prelude::*;

#[derive(Clone, Debug)]
enum Re {
    /// Its text, and its members among the letters that inputs use.
    Set(&'static str, &'static str),
    Start,
    End,
    /// Alternatives, each a sequence.
    Group(Vec<Vec<Re>>),
    Repeat(Box<Re>, usize, Option<usize>),
}

/// The text of each group, in the order of the opening parentheses.
type Groups<'a> = Vec<&'a str>;

impl Re {
    fn groups(&self) -> usize {
        match self {
            Re::Group(branches) => 1 + branches.iter().flatten().map(Re::groups).sum::<usize>(),
            Re::Repeat(body, ..) => body.groups(),
            _ => 0,
        }
    }

    /// The POSIX way to match exactly `text[from..to]`, if there is one.
    fn exactly<'a>(&self, text: &'a str, from: usize, to: usize) -> Option<Groups<'a>> {
        match self {
            Re::Set(_, members) => {
                (to == from + 1 && members.contains(&text[from..to])).then(Vec::new)
            }
            Re::Start => (to == 0).then(Vec::new),
            Re::End => (from == text.len()).then(Vec::new),
            Re::Group(branches) => branches.iter().enumerate().find_map(|(index, branch)| {
                let before = branches[..index].iter().flatten().map(Re::groups).sum();
                let mut groups =
                    [vec![&text[from..to]], vec![""; before], sequence(branch, text, from, to)?]
                        .concat();
                groups.resize(self.groups(), "");
                Some(groups)
            }),
            Re::Repeat(body, min, max) => {
                let rounds = rounds(body, *min, *max, text, from, to)?;
                Some(rounds.last().cloned().unwrap_or(vec![""; body.groups()]))
            }
        }
    }
}

fn sequence<'a>(parts: &[Re], text: &'a str, from: usize, to: usize) -> Option<Groups<'a>> {
    let Some((first, rest)) = parts.split_first() else { return (from == to).then(Vec::new) };
    (from..=to).rev().find_map(|cut| {
        Some([first.exactly(text, from, cut)?, sequence(rest, text, cut, to)?].concat())
    })
}

fn rounds<'a>(
    body: &Re,
    min: usize,
    max: Option<usize>,
    text: &'a str,
    from: usize,
    to: usize,
) -> Option<Vec<Groups<'a>>> {
    if min == 0 && from == to {
        return Some(Vec::new());
    }
    let max = if max == Some(0) { return None } else { max.map(|max| max - 1) };
    (from + usize::from(min == 0)..=to).rev().find_map(|cut| {
        let first = body.exactly(text, from, cut)?;
        Some([vec![first], rounds(body, min.saturating_sub(1), max, text, cut, to)?].concat())
    })
}

impl Display for Re {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Re::Set(text, _) => f.write_str(text),
            Re::Start => f.write_str("^"),
            Re::End => f.write_str("$"),
            Re::Group(branches) => {
                let branch = |parts: &Vec<Re>| parts.iter().map(Re::to_string).collect::<String>();
                write!(f, "({})", branches.iter().map(branch).collect::<Vec<_>>().join("|"))
            }
            Re::Repeat(body, 0, None) => write!(f, "{body}*"),
            Re::Repeat(body, 1, None) => write!(f, "{body}+"),
            Re::Repeat(body, 0, Some(1)) => write!(f, "{body}?"),
            Re::Repeat(body, min, None) => write!(f, "{body}{{{min},}}"),
            Re::Repeat(body, min, Some(max)) => write!(f, "{body}{{{min},{max}}}"),
        }
    }
}

fn repeated(body: impl Strategy<Value = Re>) -> impl Strategy<Value = Re> {
    (body, 0..3_usize, prop::option::of(0..3_usize))
        .prop_map(|(body, min, more)| Re::Repeat(body.into(), min, more.map(|more| min + more)))
}

fn leaf() -> impl Strategy<Value = Re> {
    let sets = vec![("a", "a"), ("b", "b"), (".", "abc"), ("[ab]", "ab"), ("[^a]", "bc")];
    let set = prop::sample::select(sets).prop_map(|(text, members)| Re::Set(text, members));
    prop_oneof![5 => set.clone(), 5 => repeated(set), 1 => Just(Re::Start), 1 => Just(Re::End)]
}

fn any_pattern() -> impl Strategy<Value = Re> {
    leaf().prop_recursive(3, 12, 3, |inner| {
        let group = vec(vec(inner, 0..3), 1..3).prop_map(Re::Group);
        prop_oneof![group.clone(), repeated(group)]
    })
}

fn flat_pattern() -> impl Strategy<Value = Re> {
    leaf()
        .prop_recursive(2, 8, 3, |inner| vec(inner, 0..4).prop_map(|parts| Re::Group(vec![parts])))
}

fn apply(pattern: &str, groups: usize, input: &str) -> Option<String> {
    let replacement: String = (1..=groups.min(9)).map(|group| format!("<\\{group}>")).collect();
    format!("!{pattern}!{replacement}!").parse::<Substitution>().unwrap().apply(input).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(3000))]

    #[test]
    fn the_matcher_agrees_with_the_reference(parts in vec(any_pattern(), 1..4), input in "[aabc]{0,7}") {
        let whole = Re::Group(vec![parts]);
        prop_assume!(whole.to_string().len() < 200);
        let mut spans = (0..=input.len()).flat_map(|from| (from..=input.len()).rev().map(move |to| (from, to)));
        let groups = spans.find_map(|(from, to)| whole.exactly(&input, from, to));
        let expected = groups.map(|groups| groups.iter().take(9).map(|text| format!("<{text}>")).collect());
        prop_assert_eq!(apply(&whole.to_string(), whole.groups(), &input), expected, "{}", whole);
    }

    /// An alternative that can never match keeps a pattern off the fast path.
    #[test]
    fn the_fast_path_agrees_with_the_general_one(parts in vec(flat_pattern(), 1..5), input in "[aabc]{0,24}") {
        let whole = Re::Group(vec![parts]);
        prop_assume!(whole.to_string().len() < 200);
        let [fast, general] = ["", "|.^"].map(|tail| apply(&format!("{whole}{tail}"), whole.groups(), &input));
        prop_assert_eq!(fast, general, "{}", whole);
    }
}
