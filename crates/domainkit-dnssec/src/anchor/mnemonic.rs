//! An algorithm in zone text is a number or a mnemonic (RFC 4034 2.2 and 5.3).

/// Those that we cannot check are here too, so that they are passed over like their numbers.
const MNEMONICS: [(&str, u8); 21] = [
    ("RSAMD5", 1),
    ("DH", 2),
    ("DSA", 3),
    ("ECC", 4),
    ("RSASHA1", 5),
    ("DSANSEC3SHA1", 6),
    ("NSEC3DSA", 6),
    ("RSASHA1NSEC3SHA1", 7),
    ("NSEC3RSASHA1", 7),
    ("RSASHA256", 8),
    ("RSASHA512", 10),
    ("ECCGOST", 12),
    ("ECDSAP256SHA256", 13),
    ("ECDSAP384SHA384", 14),
    ("ED25519", 15),
    ("ED448", 16),
    ("SM2SM3", 17),
    ("ECCGOST12", 23),
    ("INDIRECT", 252),
    ("PRIVATEDNS", 253),
    ("PRIVATEOID", 254),
];

pub(super) fn algorithm(field: &str) -> Option<u8> {
    // Tools differ on the hyphens.
    let bare = field.replace('-', "");
    let known = MNEMONICS.iter().find(|(mnemonic, _)| mnemonic.eq_ignore_ascii_case(&bare));
    known.map(|&(_, number)| number).or_else(|| field.parse().ok())
}
