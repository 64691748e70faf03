use naptr_ddds::profile::Diameter;
use naptr_ddds::profile::Transport::{self, Dtls, Sctp, Tcp, Tls};

use crate::{World, servers};

fn diameter(application: u32, transports: &[Transport]) -> Diameter {
    Diameter::new("example.com", application).unwrap().with_transports(transports.to_vec()).unwrap()
}

#[test]
fn the_examples_of_rfc_6408() {
    let first = r#"
@ NAPTR 50 50 "s" "aaa:diameter.sctp" "" _diameter._sctp
@ NAPTR 50 50 "s" "aaa+ap1:diameter.sctp" "" _diameter._sctp
@ NAPTR 50 50 "s" "aaa+ap4:diameter.sctp" "" _diameter._sctp
_diameter._sctp SRV 0 1 3868 server1
_diameter._sctp SRV 0 2 3868 server2"#;
    let mut found = servers(diameter(4, &[Sctp]), first);
    found.sort();
    assert_eq!(found, ["sctp server1:3868", "sctp server2:3868"]);

    let second = r#"
@ NAPTR 150 50 "a" "aaa:diameter.sctp" "" server1
@ NAPTR 150 50 "a" "aaa:diameter.tls.tcp" "" server2
@ NAPTR 150 50 "a" "aaa+ap1:diameter.sctp" "" server1
@ NAPTR 150 50 "a" "aaa+ap1:diameter.tls.tcp" "" server2"#;
    assert_eq!(servers(diameter(1, &[Sctp]), second), ["sctp server1:3868"]);
    assert_eq!(
        servers(diameter(1, &[Sctp, Tls]), second),
        ["sctp server1:3868", "tls server2:5868"]
    );
}

#[test]
fn each_step_of_section_5() {
    let plain = "@ NAPTR 1 1 a aaa:diameter.tcp \"\" plain\n";
    let cases: &[(&str, &str, &[&str])] = &[
        (plain, "aaa+ap4:diameter.tcp", &["tcp h:3868"]),
        (plain, "aaa+ap4:diameter.tls.tcp", &[]),
        (plain, "aaa+ap44:diameter.tcp", &[]),
        (plain, "AAA+AP4", &["sctp h:3868", "tcp h:3868"]),
        (plain, "aaa+ap1", &[]),
        (plain, "aaa+auth:radius.tls.tcp", &["tcp plain:3868"]),
        ("", "aaa:diameter.tcp:diameter.sctp", &["sctp h:3868", "tcp h:3868"]),
        ("", "aaa:diameter.tls.tcp", &[]),
        ("", "aaa", &["sctp h:3868", "tcp h:3868"]),
        ("", "aaa+application", &["tcp srv:3869"]),
    ];
    for (others, services, expected) in cases {
        let zone =
            format!("{others}@ NAPTR 2 1 a {services} \"\" h\n_diameter._tcp SRV 0 0 3869 srv");
        assert_eq!(servers(diameter(4, &[Sctp, Tcp]), &zone), *expected, "{services}");
    }
}

#[test]
fn older_spellings_count_where_there_is_nothing_newer() {
    let cases: &[(&[&str], &[Transport], &[&str])] = &[
        (&["aaa:diameter.dtls"], &[Dtls], &["dtls h0:5868"]),
        (&["aaa+ap4:diameter.dtls:diameter.dtls.sctp"], &[Dtls], &["dtls h0:5868"]),
        (&["AAA+D2S", "aaa+d2t"], &[Tcp, Sctp], &["sctp h0:3868", "tcp h1:3868"]),
        (&["AAA+D2S", "AAA+D2T"], &[Tcp], &["tcp h1:3868"]),
        (&["AAA+D2T", "aaa:diameter.tcp"], &[Tcp], &["tcp h1:3868"]),
        (&["AAA+D2T", "aaa:diameter.sctp"], &[Tcp], &[]),
        (&["AAA+D2T", "aaa+ap1"], &[Tcp], &[]),
        (&["AAA+D2T"], &[Tls], &["tls srv:5869"]),
    ];
    for (services, transports, expected) in cases {
        let mut zone = String::from("_diameters._tcp SRV 0 0 5869 srv\n");
        for (order, service) in services.iter().enumerate() {
            zone += &format!("@ NAPTR {order} 1 a {service} \"\" h{order}\n");
        }
        assert_eq!(servers(diameter(4, transports), &zone), *expected, "{services:?}");
    }
}

#[test]
fn the_rules_are_asked_for_once_and_the_host_is_never_used() {
    let run = World::new("@ A 192.0.2.1").run(Diameter::new("example.com", 4).unwrap());
    let srv = ["_diameters._tcp", "_diameters._sctp", "_diameter._tcp", "_diameter._sctp"];
    assert_eq!(run.events[0], "@ NAPTR");
    assert_eq!(run.events[1..], srv.map(|name| format!("{name} SRV")));
}
