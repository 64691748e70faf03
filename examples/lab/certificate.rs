use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

/// A server's certificate from a throwaway authority.
#[derive(Debug)]
pub struct Certificate {
    /// The authority, for a client to trust.
    pub root_pem: String,
    pub(crate) chain_pem: String,
    pub(crate) key_pem: String,
}

impl Certificate {
    /// Makes an authority, and from it a certificate for `hosts`.
    pub fn new(hosts: &[&str]) -> anyhow::Result<Self> {
        let mut authority = CertificateParams::default();
        authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        authority.distinguished_name.push(DnType::CommonName, "domainkit lab");
        let new_key = || KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256);
        let (authority, key) = (CertifiedIssuer::self_signed(authority, new_key()?)?, new_key()?);
        let hosts: Vec<_> = hosts.iter().map(ToString::to_string).collect();
        let leaf = CertificateParams::new(hosts)?.signed_by(&key, &authority)?;
        Ok(Self { root_pem: authority.pem(), chain_pem: leaf.pem(), key_pem: key.serialize_pem() })
    }
}
