//! The syntax and limits of substitution expressions.
#![cfg(test)]

use naptr_ddds::{ExpressionErrorKind as Kind, RewriteError, Substitution};

fn apply(expression: &str, input: &str) -> Result<Option<String>, RewriteError> {
    expression.parse::<Substitution>().unwrap().apply(input)
}

#[test]
fn the_output_is_the_expanded_replacement_alone() {
    for (expression, input, output) in [
        (r"!(A(B(C)DE)(F)G)!\1 \2 \3 \4!", "ABCDEFG", "ABCDEFG BCDE C F"),
        (r"/http:\/\/([^\/:]+)/\1/i", "HTTP://www.Example.com:80/x", "www.Example.com"),
        (r"/^urn:([^:]+)/\1/i", "urn:foo:002372413", "foo"),
        (r"!^cid:.+@([^\.]+\.)(.*)$!\2!i", "cid:1.1@bar.example.com", "example.com"),
        (r"!^(a)(b)?$!\10\2&$1\!\\1\.!", "a", r"a0&$1!\1\."),
        (r"|^(a\|b)$|\1\||", "a|b", "a|b|"),
        (r"é(\é)é<\1>é", "café", "<é>"),
        (r"!([\.]+)!\1!", r"a.\.b", r".\."),
        (r"!([]a-c-]+)([^]]+)!\2\1!", "x]b-yz]", "yz]b-"),
        (r"!([[:digit:][.-.][=x=]]{2,3})!\1!", "a1b-x23", "-x2"),
        (r"!^(.)(.)$!\2\1!", "é李", "李é"),
        (r"!^([α-ω]+)É$!\1!i", "ΔΟΚé", "ΔΟΚ"),
        (r"!(a|ab)(c|bcd)(d*)!\1 \2 \3!", "abcd", "ab c d"),
        (r"!()a)!<\1>!", "a)", "<>"),
        (r"!(a)(b)(c)(d)(e)(f)(g)(h)(i)(j)!\9!", "abcdefghij", "i"),
        (r"!!x!", "", "x"),
    ] {
        assert_eq!(apply(expression, input).unwrap().as_deref(), Some(output), "{expression}");
    }
}

#[test]
fn no_match_and_an_empty_output_are_alike() {
    for (expression, input) in [
        (r"!^http://([^:/?#]*).*$!\1!i", "http:///x"),
        ("!a!x!", "A"),
        ("![^a]!x!i", "A"),
        ("![^é]!x!i", "É"),
        ("!k!x!i", "\u{212a}"),
        (r"/[^\/]/x/", "/"),
    ] {
        assert_eq!(apply(expression, input), Ok(None), "{expression}");
    }
}

#[test]
fn each_fault_has_a_kind_and_a_place() {
    for (expression, kind, offset) in [
        // The two errata of RFC 3405.
        (r"/^urn:([^:]+)/\2/i", Kind::NoSuchGroup(2), 14),
        (r"/http:\/\/([^\/:]+)/\2/i", Kind::NoSuchGroup(2), 20),
        (r"!a!\0!", Kind::NoSuchGroup(0), 3),
        ("", Kind::BadDelimiter, 0),
        ("1a1b1", Kind::BadDelimiter, 0),
        ("iaibi", Kind::BadDelimiter, 0),
        (r"\a\b\", Kind::BadDelimiter, 0),
        ("!a!b", Kind::DelimiterCount, 4),
        (r"!a!b\!", Kind::DelimiterCount, 6),
        ("!a!b!c!", Kind::DelimiterCount, 5),
        ("!a!b!g", Kind::UnknownFlag, 5),
        ("!^+1!x!", Kind::NothingToRepeat, 2),
        ("!(|*)!x!", Kind::NothingToRepeat, 3),
        ("!(a!x!", Kind::UnclosedGroup, 3),
        ("![a!x!", Kind::UnclosedBracket, 1),
        ("![]!x!", Kind::UnclosedBracket, 1),
        ("![b-a]!x!", Kind::BadRange, 1),
        ("![[:word:]]!x!", Kind::UnknownClass, 1),
        ("!a{2,1}!x!", Kind::BadCount, 2),
        ("!a{256}!x!", Kind::BadCount, 2),
        ("!a{,2}!x!", Kind::BadCount, 2),
        (r"!\d!x!", Kind::UnknownEscape, 1),
        ("!(((a{255}){255}){255}){255}!x!", Kind::TooBig, 1),
        ("!((((){255}){255}){255})!x!", Kind::TooBig, 1),
        (&format!("!{}!x!", "a{255}".repeat(17)), Kind::TooBig, 1),
        (&format!("!{}!x!", "a".repeat(252)), Kind::TooLong, 255),
    ] {
        let error = expression.parse::<Substitution>().unwrap_err();
        assert_eq!((error.kind(), error.offset()), (kind, offset), "{expression}");
    }
}

#[test]
fn each_limit_has_an_error_of_its_own() {
    let longest = "a".repeat(8192);
    assert_eq!(apply(r"!(.*)!\1\1\1\1!", &longest), Ok(Some(longest.repeat(4))));
    assert_eq!(apply(r"!(.*)!\1\1\1\1.!", &longest), Err(RewriteError::OutputTooLong));
    assert_eq!(apply("!a!x!", &format!("{longest}a")), Err(RewriteError::InputTooLong));
    assert_eq!(apply(r"!((.*){255}){5}!\1!", &longest), Err(RewriteError::TooCostly));
}

#[test]
fn patterns_that_defeat_backtracking_stay_within_the_limit() {
    for expression in ["!^(a*)*(a|aa)*b$!x!", "!a*a*a*a*a*a*b!x!", "!(a|aa)+(a?){30}b!x!"] {
        assert_eq!(apply(expression, &"a".repeat(8192)), Ok(None), "{expression}");
    }
}
