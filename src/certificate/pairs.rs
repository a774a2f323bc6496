//! Sparse vectors as JSON objects, for `#[serde(with = …)]`. Order and repeated keys are kept, so
//! that the checker sees exactly what the file says.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(super) fn serialize<K: Serialize, V: Serialize, S: Serializer>(
    pairs: &[(K, V)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

pub(super) fn deserialize<'de, K: Deserialize<'de>, V: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<(K, V)>, D::Error> {
    struct Pairs<K, V>(PhantomData<(K, V)>);
    impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for Pairs<K, V> {
        type Value = Vec<(K, V)>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object that maps ids to numbers")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
    deserializer.deserialize_map(Pairs(PhantomData))
}

/// The same for a list of vectors.
pub(super) mod list {
    use super::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Serialize)]
    struct Borrowed<'a, K: Serialize, V: Serialize>(#[serde(with = "super")] &'a [(K, V)]);

    #[derive(Deserialize)]
    #[serde(bound = "K: Deserialize<'de>, V: Deserialize<'de>")]
    struct Owned<K, V>(#[serde(with = "super")] Vec<(K, V)>);

    pub fn serialize<K: Serialize, V: Serialize, S: Serializer>(
        list: &[Vec<(K, V)>],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(list.iter().map(|pairs| Borrowed(pairs)))
    }

    pub fn deserialize<'de, K: Deserialize<'de>, V: Deserialize<'de>, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Vec<Vec<(K, V)>>, D::Error> {
        let list = Vec::<Owned<K, V>>::deserialize(deserializer)?;
        Ok(list.into_iter().map(|owned| owned.0).collect())
    }
}
