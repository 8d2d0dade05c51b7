//! What the user's network asks of a download: its proxy, and its certificate authorities.

use std::env;
use std::sync::Arc;

use cropcurve_base::progress;
use ureq::http::Uri;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Proxy, ProxyProtocol};

pub const TRUSTING: &str = "if your network has its own certificate authority, add it to the system's store, or name \
    its file in SSL_CERT_FILE";

/// Trusts Mozilla's authorities, and those of the system or of `SSL_CERT_FILE` and `SSL_CERT_DIR`.
pub fn tls() -> TlsConfig {
    let own = rustls_native_certs::load_native_certs();
    if own.certs.is_empty() {
        for error in &own.errors {
            progress::say(format_args!(
                "warning: no certificate of SSL_CERT_FILE or of the system could be read: {error}"
            ));
        }
    }
    let roots = own.certs.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    let roots: RootCerts = roots.map(|root| Certificate::from_der(root).to_owned()).into();
    #[allow(
        deprecated,
        reason = "ring lacks only post-quantum key exchange, which public files do not need; aws-lc is a long C build"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    TlsConfig::builder().root_certs(roots).unversioned_rustls_crypto_provider(provider).build()
}

/// What is wrong with a server's certificate, if that is why a request failed.
pub fn bad_certificate(error: &ureq::Error) -> Option<String> {
    let cause = match error {
        ureq::Error::Rustls(cause) => cause,
        ureq::Error::Io(cause) => cause.get_ref()?.downcast_ref()?,
        _ => return None,
    };
    matches!(cause, rustls::Error::InvalidCertificate(_)).then(|| cause.to_string())
}

fn variable(name: &'static str) -> Option<(&'static str, String)> {
    let values = [name.to_owned(), name.to_lowercase()].into_iter().filter_map(|name| env::var(name).ok());
    values.map(|value| (name, value.trim().to_owned())).find(|(_, value)| !value.is_empty())
}

/// The proxy for an `address`: that of its own scheme before any other. A setting that cannot be used is named.
pub fn proxy(address: &str) -> Result<Option<Proxy>, String> {
    let mut names = ["HTTPS_PROXY", "ALL_PROXY", "HTTP_PROXY"];
    if address.starts_with("http:") {
        names.reverse();
    }
    // Only a proxy carries the rules of NO_PROXY, so one is made to ask.
    let exceptions = variable("NO_PROXY").map_or(String::new(), |(_, hosts)| hosts);
    let exceptions =
        exceptions.split(',').map(str::trim).fold(Proxy::builder(ProxyProtocol::Http), |all, host| all.no_proxy(host));
    if exceptions
        .build()
        .ok()
        .zip(address.parse::<Uri>().ok())
        .is_some_and(|(rules, address)| rules.is_no_proxy(&address))
    {
        return Ok(None);
    }
    let mut unusable = None;
    for (name, value) in names.into_iter().filter_map(variable) {
        match Proxy::new(&value) {
            Ok(proxy) if matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https) => {
                if let Some(problem) = unusable {
                    progress::say(format_args!("  {problem}, so {name} is used"));
                }
                return Ok(Some(proxy));
            }
            Ok(_) => unusable.get_or_insert(format!("{name} names a SOCKS proxy, which `fetch` cannot use")),
            Err(_) => unusable.get_or_insert(format!("{name} is not the address of a proxy")),
        };
    }
    unusable.map_or(Ok(None), |problem| Err(format!("{problem}; set HTTPS_PROXY to an HTTP proxy, or unset it")))
}
