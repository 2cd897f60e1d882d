#include "harness/evidence/decoding.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace metersim {
namespace {

using Kind = Decoding::Kind;

struct Confusion {
  Type meant;
  Type taken;
  std::string_view mistake;
};

constexpr auto confusions = std::to_array<Confusion>({
    {Type::i16, Type::u16, "sign lost"},
    {Type::i32, Type::u32, "sign lost"},
    {Type::i64, Type::u64, "sign lost"},
    {Type::u16, Type::i16, "unsigned value read as signed"},
    {Type::u32, Type::i32, "unsigned value read as signed"},
    {Type::f32, Type::i32, "float read as an integer"},
    {Type::f32, Type::u32, "float read as an integer"},
    {Type::f64, Type::i64, "float read as an integer"},
    {Type::i32, Type::f32, "integer read as a float"},
    {Type::u32, Type::f32, "integer read as a float"},
    {Type::bcd16, Type::u16, "BCD read as binary"},
    {Type::bcd32, Type::u32, "BCD read as binary"},
});

/// By what they do to the bits of a ByteOrder.
constexpr std::array<std::string_view, 4> swaps{"", "words swapped", "bytes swapped", "words and bytes swapped"};

void add_words(const Codec& codec, std::vector<Decoding>& decodings) {
  for (std::uint16_t word = 0; word < codec.words; ++word) {
    for (const Type type : {Type::u16, Type::i16}) {
      const auto same_size = std::ranges::find_if(
          confusions, [&](const Confusion& other) { return other.meant == codec.type && other.taken == type; });
      const bool is_part = codec.words > 1;
      if (is_part || same_size != confusions.end())
        decodings.push_back(
            {Kind::word, type, ByteOrder::abcd, word, is_part ? "one word dropped" : same_size->mistake});
    }
  }
}

void add_other_codecs(const Codec& codec, std::vector<Decoding>& decodings) {
  for (std::size_t swap = 0; swap < swaps.size(); ++swap) {
    const bool swaps_words = swap % 2 == 1;
    if (swaps_words && codec.words == 1) continue;
    const auto order = static_cast<ByteOrder>(static_cast<std::size_t>(codec.order) ^ swap);
    if (swap != 0) decodings.push_back({Kind::other_codec, codec.type, order, 0, swaps.at(swap)});
    for (const Confusion& confusion : confusions) {
      if (confusion.meant != codec.type) continue;
      const bool changes_only_the_sign = !codec.is_float() && confusion.taken != Type::f32;
      const std::string_view mistake = swap != 0 && changes_only_the_sign ? swaps.at(swap) : confusion.mistake;
      decodings.push_back({Kind::other_codec, confusion.taken, order, 0, mistake});
    }
  }
}

double without_low_word(double wire) {
  constexpr std::uint32_t high_word = 0xFFFF0000;
  return std::bit_cast<float>(std::bit_cast<std::uint32_t>(static_cast<float>(wire)) & high_word);
}

}  // namespace

double Decoding::apply(const Quantity& quantity, const Serving& serving) const {
  const auto read_as = [&](std::uint16_t words, std::size_t first) {
    const Codec codec{type, order, words, quantity.resolution};
    return static_cast<double>(codec.decode(ByteView(serving.contents).subspan(first * 2, codec.size())).value_or(NAN));
  };
  switch (kind) {
    case Kind::word: return read_as(1, word);
    case Kind::other_codec: return read_as(words_of(type), 0);
    case Kind::zero: return 0;
    case Kind::magnitude: return std::abs(serving.number);
    case Kind::extended: return serving.number + quantity.rollover;
    case Kind::signed_halves: {
      const bool is_top_bit_set = (std::llround(serving.number / quantity.resolution) & 0x8000) != 0;
      return serving.number - (is_top_bit_set ? 0x10000 * quantity.resolution : 0);
    }
    case Kind::high_half: return without_low_word(serving.number / quantity.resolution) * quantity.resolution;
    case Kind::value: break;
  }
  return serving.number;
}

std::vector<Decoding> decodings_of(const Quantity& quantity) {
  std::vector<Decoding> decodings{{}};
  if (quantity.rollover != 0) decodings.push_back({.kind = Kind::extended});
  const std::optional<Codec>& codec = quantity.codec;
  if (codec && (!codec->is_indivisible() || codec->type == Type::bit)) return decodings;
  if (codec) {
    add_words(*codec, decodings);
    add_other_codecs(*codec, decodings);
  }
  decodings.push_back({.kind = Kind::magnitude, .mistake = "sign lost"});
  if (codec && codec->words == 2 && !codec->is_float())
    decodings.push_back({.kind = Kind::signed_halves, .mistake = "low word read as signed"});
  // From 128 to 256, where mains voltages lie, the two give the same number.
  if (codec && codec->type == Type::f32)
    decodings.push_back({.kind = Kind::high_half, .mistake = "low word or decimals dropped"});
  decodings.push_back({.kind = Kind::zero, .mistake = "turned into 0"});
  return decodings;
}

}  // namespace metersim
