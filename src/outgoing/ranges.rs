//! Tells the public internet from every other address, after IANA's special-purpose registries.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::{Ipv4Net, Ipv6Net};

const fn v4(a: u8, b: u8, c: u8, length: u8) -> Ipv4Net {
    Ipv4Net::new_assert(Ipv4Addr::new(a, b, c, 0), length)
}

const fn v6(a: u16, b: u16, length: u8) -> Ipv6Net {
    Ipv6Net::new_assert(Ipv6Addr::new(a, b, 0, 0, 0, 0, 0, 0), length)
}

const SPECIAL_V4: [Ipv4Net; 15] = [
    v4(0, 0, 0, 8),       // this network
    v4(10, 0, 0, 8),      // private
    v4(100, 64, 0, 10),   // shared
    v4(127, 0, 0, 8),     // loopback
    v4(169, 254, 0, 16),  // link-local
    v4(172, 16, 0, 12),   // private
    v4(192, 0, 0, 24),    // protocol assignments
    v4(192, 0, 2, 24),    // documentation
    v4(192, 88, 99, 24),  // 6to4 relays
    v4(192, 168, 0, 16),  // private
    v4(198, 18, 0, 15),   // benchmarking
    v4(198, 51, 100, 24), // documentation
    v4(203, 0, 113, 24),  // documentation
    v4(224, 0, 0, 4),     // multicast
    v4(240, 0, 0, 4),     // reserved, and broadcast
];
/// Azure's platform services, which only its own machines reach.
const AZURE_PLATFORM: Ipv4Addr = Ipv4Addr::new(168, 63, 129, 16);

const GLOBAL_V6: Ipv6Net = v6(0x2000, 0, 3);
const SPECIAL_V6: [Ipv6Net; 4] = [
    v6(0x2001, 0, 23),     // protocol assignments, Teredo among them
    v6(0x2001, 0xdb8, 32), // documentation
    v6(0x2002, 0, 16),     // 6to4
    v6(0x3fff, 0, 20),     // documentation
];
/// How a network without IPv4 reaches it: as public as the address inside.
const NAT64: Ipv6Net = v6(0x64, 0xff9b, 96);

pub fn is_public(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(address) => address != AZURE_PLATFORM && !SPECIAL_V4.iter().any(|range| range.contains(&address)),
        IpAddr::V6(address) if NAT64.contains(&address) => {
            is_public(Ipv4Addr::from_bits(address.to_bits() as u32).into())
        }
        IpAddr::V6(address) => {
            let is_isatap = matches!(address.segments()[4..6], [0 | 0x200, 0x5efe]);
            GLOBAL_V6.contains(&address) && !is_isatap && !SPECIAL_V6.iter().any(|range| range.contains(&address))
        }
    }
}

/// Loopback, and the ranges that organisations and VPNs number their machines from.
const OWN_V4: [Ipv4Net; 5] =
    [v4(10, 0, 0, 8), v4(100, 64, 0, 10), v4(127, 0, 0, 8), v4(172, 16, 0, 12), v4(192, 168, 0, 16)];
const OWN_V6: Ipv6Net = v6(0xfc00, 0, 7);
/// Clouds that serve a machine's credentials from inside those ranges: Alibaba's, Amazon's and Google's.
const METADATA_V4: Ipv4Addr = Ipv4Addr::new(100, 100, 100, 200);
const METADATA_V6: [Ipv6Net; 2] = [v6(0xfd00, 0xec2, 32), v6(0xfd20, 0xce, 32)];

/// Which addresses a client may call.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reach {
    Any,
    /// Public ones, loopback and private networks. Never link-local ones, where clouds serve credentials.
    OwnNetwork,
    Public,
}

impl Reach {
    pub fn allows(self, address: IpAddr) -> bool {
        let is_own = || match address.to_canonical() {
            IpAddr::V4(address) => address != METADATA_V4 && OWN_V4.iter().any(|range| range.contains(&address)),
            IpAddr::V6(address) if METADATA_V6.iter().any(|range| range.contains(&address)) => false,
            IpAddr::V6(address) => address.is_loopback() || OWN_V6.contains(&address),
        };
        self == Self::Any || is_public(address) || (self == Self::OwnNetwork && is_own())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ends_of_every_special_range_are_refused() {
        let special = "0.0.0.0 0.255.255.255 10.0.0.0 10.255.255.255 100.64.0.0 100.127.255.255 127.0.0.1 127.255.255.255 \
            169.254.0.0 169.254.169.254 172.16.0.0 172.31.255.255 192.0.0.0 192.0.0.255 192.0.2.1 192.88.99.1 192.168.0.0 \
            192.168.255.255 198.18.0.0 198.19.255.255 198.51.100.1 203.0.113.1 224.0.0.0 239.255.255.255 240.0.0.0 \
            255.255.255.255 168.63.129.16 :: ::1 ::127.0.0.1 ::8.8.8.8 ::ffff:127.0.0.1 ::ffff:a00:1 ::ffff:0:a00:1 \
            64:ff9b::a00:1 64:ff9b:1::1 100::1 2001::1 2001:1ff::1 2001:db8::1 2002:7f00:1:: 3fff::1 5f00::1 fc00::1 \
            fd00:ec2::254 fe80::1 fec0::1 ff02::1 2600::5efe:a00:1";
        for address in special.split_whitespace() {
            assert!(!is_public(address.parse().unwrap()), "{address}");
        }
    }

    #[test]
    fn an_own_network_has_loopback_and_private_addresses_but_no_link_local_or_metadata_ones() {
        let allows = |address: &str| Reach::OwnNetwork.allows(address.parse().unwrap());
        for address in
            "127.0.0.1 ::1 10.1.2.3 172.31.0.1 192.168.1.1 100.64.0.1 fd12::1 ::ffff:10.0.0.1 8.8.8.8".split(' ')
        {
            assert!(allows(address), "{address}");
        }
        let never = "169.254.0.1 169.254.169.254 ::ffff:169.254.169.254 64:ff9b::a9fe:a9fe fe80::1 febf::1 0.0.0.0 :: \
            224.0.0.1 ff02::1 255.255.255.255 168.63.129.16 100.100.100.200 fd00:ec2::254 fd20:ce::254";
        for address in never.split_whitespace() {
            assert!(!allows(address), "{address}");
        }
        assert!(!Reach::Public.allows([127, 0, 0, 1].into()));
    }

    #[test]
    fn their_neighbours_are_public() {
        let public = "1.0.0.0 9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 126.255.255.255 128.0.0.0 172.15.255.255 \
            172.32.0.0 192.167.255.255 192.169.0.0 198.17.255.255 198.20.0.0 223.255.255.255 ::ffff:8.8.8.8 \
            64:ff9b::808:808 2001:200::1 2003::1 2606:4700::1111";
        for address in public.split_whitespace() {
            assert!(is_public(address.parse().unwrap()), "{address}");
        }
    }
}
