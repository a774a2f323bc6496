//! Numbers at seven bits a byte, low bits first. The last byte of each has its high bit clear.

#[inline]
pub(crate) fn write(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// The numbers that [`write()`] has put in `bytes`.
#[inline]
pub(crate) fn read(bytes: &[u8]) -> impl Iterator<Item = u64> {
    let number = |bytes: &[u8]| bytes.iter().rfold(0, |n, byte| n << 7 | u64::from(byte & 0x7f));
    bytes.split_inclusive(|&byte| byte < 0x80).map(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_back_and_take_a_byte_for_seven_bits() {
        let (numbers, mut bytes) = ([0, 127, 128, 1 << 14, u64::MAX], Vec::new());
        numbers.iter().for_each(|&number| write(&mut bytes, number));
        assert_eq!(bytes.len(), 1 + 1 + 2 + 3 + 10);
        assert!(read(&bytes).eq(numbers));
    }
}
