//! The guide's move from an old format.

use super::*;
use crate::widgets::Widgets;

#[tokio::test]
async fn only_a_customer_who_had_to_keep_the_record_lapses_without_it() {
    let widgets = Widgets::open().await;
    let store = &widgets.store;
    widgets.dns.publish("kept.example. TXT widgets-verification=old-token-1").unwrap();
    let customers = [
        ("kept.example", Some("old-token-1"), 1),
        ("gone.example", Some("old-token-2"), 0),
        ("early.example", None, 1),
    ];
    for (domain, token, _) in customers {
        let old = OldDomain {
            account: "ada".into(),
            domain: domain.into(),
            token: token.map(Into::into),
            last_seen: Timestamp::from_unix_millis(1_500_000_000_000),
        };
        adopt(store, &old).await.unwrap();
    }
    widgets.work_for(40).await;
    for (domain, _, holders) in customers {
        assert_eq!(
            store.holders(&domain.parse().unwrap()).await.unwrap().len(),
            holders,
            "{domain}"
        );
    }
}
