//! The provider on the page about forms.

use domainkit::{Instruction, Verdict};

use super::*;
use crate::site::{HOME_PAGE, Published, Site};

#[tokio::test]
async fn each_listed_form_counts_and_no_other() {
    for (published, expected) in [
        (Published::USUAL_RECORD, Verdict::Verified),
        (Published::OLD_RECORD, Verdict::Verified),
        (Published::TAG, Verdict::Verified),
        (Published::USUAL_FILE, Verdict::NotVerified),
    ] {
        let verdict = Site::verdict_with(&provider().unwrap(), published).await;
        assert_eq!(verdict, expected, "{published:?}");
    }
}

#[test]
fn only_the_first_form_of_a_method_is_in_the_instructions() {
    let site = Site::new();
    let instructions =
        site.client.policy().instructions(&site.issue(&provider().unwrap())).unwrap();
    let locations: Vec<_> = instructions.iter().map(Instruction::location).collect();
    assert_eq!(locations, ["_widgets-challenge.shop.example", HOME_PAGE]);
}
