#include "harness/table/addresses.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "harness/table/findings.hpp"
#include "harness/table/words.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

/// One address as written.
struct Token {
  std::string digits;
  bool prefixed = false;  ///< 0x0100
  bool suffixed = false;  ///< 0100H

  [[nodiscard]] bool marked() const { return prefixed || suffixed; }
  [[nodiscard]] bool has_letter() const { return !std::ranges::all_of(digits, is_digit); }
  [[nodiscard]] bool plain() const { return !marked() && !has_letter(); }
  [[nodiscard]] bool padded() const { return digits.size() > 1 && digits[0] == '0'; }
  [[nodiscard]] std::int64_t in(Base base) const {
    return parse_integer(base == Base::hex ? "0x" + digits : digits).value_or(0);
  }
  /// The table, if it has the form of 40001 or 400001.
  [[nodiscard]] std::optional<Table> reference_table() const {
    if (!plain() || digits.size() < 5 || digits.size() > 6 || reference_number() == 0) return std::nullopt;
    return table_named(digits.substr(0, 1) + "x");
  }
  [[nodiscard]] std::int64_t reference_number() const { return parse_integer(digits.substr(1)).value_or(0); }
};
using Tokens = std::vector<Token>;

std::optional<Token> read_token(std::string_view text) {
  Token token;
  for (const std::string_view prefix : {"0x", "&h", "16#", "$"}) {
    if (token.prefixed || !text.starts_with(prefix)) continue;
    token.prefixed = true;
    text.remove_prefix(prefix.size());
  }
  token.suffixed = text.ends_with('h');
  if (token.suffixed) text.remove_suffix(1);
  if (text.ends_with(".0")) text.remove_suffix(2);  // From a data frame.
  if (text.empty() || text.size() > 8 || text.find_first_not_of("0123456789abcdef") != std::string_view::npos)
    return std::nullopt;
  token.digits = text;
  return token;
}

/// One token, two for a range, or none.
Tokens read_tokens(std::string_view cell) {
  std::string text = lower(fold(cell));
  std::erase(text, ' ');
  if (const auto single = read_token(text)) return {*single};
  for (const std::string_view dash : {"...", "..", "--", "-", "~", "to", "bis", "至"}) {
    const std::size_t at = text.find(dash);
    if (at == std::string::npos) continue;
    auto first = read_token(text.substr(0, at));
    auto last = read_token(text.substr(at + dash.size()));
    if (!first || !last) break;
    first->prefixed = last->prefixed = first->prefixed || last->prefixed;
    first->suffixed = last->suffixed = first->suffixed || last->suffixed;
    return {*first, *last};
  }
  return {};
}

/// What the whole column shows about how it is written.
struct Evidence {
  bool hex_letter = false;  ///< In an address with no mark.
  bool prefix = false;
  bool suffix = false;
  bool all_references = true;  ///< Of the plain numbers.
  bool six_digits = false;
  bool register_reference = false;
  std::array<bool, table_names.size()> confirmed{};  ///< A reference's first digit agrees with the row's table.

  void add(const Token& token, const Record& record) {
    hex_letter = hex_letter || (!token.marked() && token.has_letter());
    prefix = prefix || token.prefixed;
    suffix = suffix || token.suffixed;
    if (!token.plain()) return;
    const auto table = token.reference_table();
    all_references = all_references && table;
    if (!table || holds_bits(*table)) return;
    register_reference = true;
    six_digits = six_digits || token.digits.size() == 6;
    const auto stated = record.cell(Field::table) != nullptr ? table_named(record.text(Field::table)) : record.section;
    if (stated == table) confirmed.at(static_cast<std::size_t>(*table)) = true;
  }
};

class Reader {
 public:
  Reader(const Evidence& evidence, const ImportOptions& options, Findings& findings)
      : evidence_(evidence), options_(options), findings_(findings) {}

  std::optional<Place> place(const Record& record, const Tokens& tokens) {
    if (tokens.empty()) {
      const std::string text = record.text(Field::address);
      throw InputError(text.empty()
                           ? "the address is missing"
                           : cited(text) + " is no address; expected a form such as 0x0100, 0100H, 256 or 0100H-0101H");
    }
    auto first = locate(record, tokens.front());
    if (!first || tokens.size() == 1) return first;
    const auto last = locate(record, tokens.back());
    if (!last) return std::nullopt;
    if (last->address < first->address || last->table != first->table)
      throw InputError(cited(record.text(Field::address)) + " does not run upwards within one table");
    first->span = static_cast<std::uint32_t>(last->address - first->address + 1);
    return first;
  }

 private:
  /// A doubt about the column is raised once, at its first row.
  std::nullopt_t doubt(const std::string& question) {
    if (std::exchange(doubted_, true)) return std::nullopt;
    throw InputError(question);
  }

  std::optional<Numbering> numbering(const Record& record, const Token& token, const std::string& title) {
    if (options_.numbering) return options_.numbering;
    const bool said_hex = options_.base == Base::hex || mentions(title, "hex|十六进制|16进制");
    if (!token.plain() || said_hex || !evidence_.all_references || !evidence_.register_reference) {
      findings_.note("addresses are as on the wire, counted from 0 (--numbering)");
      if (const auto table = token.reference_table(); table && !holds_bits(*table))
        findings_.note("taken as a wire address, since other rows are not 3xxxx or 4xxxx (--numbering 4xxxx)",
                       *record.row);
      return Numbering::wire;
    }
    if (evidence_.six_digits || mentions(title, "plc|4x") || std::ranges::count(evidence_.confirmed, true) == 2) {
      findings_.note(
          "addresses are 4xxxx numbers, going by their length, header or tables: 40001 is holding register 0 "
          "(--numbering)");
      return Numbering::reference;
    }
    return doubt(fmt::format("{} may be {} address {} (--numbering 4xxxx) or the wire address {} (--numbering wire)",
                             token.digits, name_of(token.reference_table().value_or(Table::holding)),
                             token.reference_number() - 1, token.in(Base::decimal)));
  }

  std::optional<Base> base(const Record& record, const Token& token, const std::string& title) {
    if (token.marked()) return Base::hex;
    if (token.has_letter() && options_.base == Base::decimal)
      throw InputError(cited(record.text(Field::address)) + " is not decimal, as --address-base says it is");
    if (options_.base) return options_.base;
    const auto settled = [&](Base found, std::string_view why) {
      findings_.note(fmt::format("address read as {}{} (--address-base)", found == Base::hex ? "hex" : "decimal", why),
                     *record.row);
      return found;
    };
    if (mentions(title, "hex|十六进制|16进制")) return settled(Base::hex, ", as the header says");
    if (mentions(title, "dec|dez|十进制|10进制") && token.plain())
      return settled(Base::decimal, ", as the header says");
    if (evidence_.hex_letter) return settled(Base::hex, ", since the column has hex letters");
    if ((token.padded() && (evidence_.prefix || evidence_.suffix)) || (evidence_.suffix && token.digits.size() == 4))
      return settled(Base::hex, ", since other rows have an H or 0x");
    if (!token.padded() || token.in(Base::hex) == token.in(Base::decimal)) return settled(Base::decimal, "");
    return doubt(fmt::format("{} may be hex, {} (--address-base hex), or decimal, {} (--address-base decimal)",
                             token.digits, token.in(Base::hex), token.in(Base::decimal)));
  }

  std::optional<Place> locate(const Record& record, const Token& token) {
    const std::string title = key_of(record.layout->title(Field::address));
    const auto counting = numbering(record, token, title);
    if (!counting) return std::nullopt;
    Place place;
    std::int64_t number = 0;
    if (counting == Numbering::reference && !token.marked()) {
      place.table = token.reference_table();
      if (!place.table)
        throw InputError(cited(record.text(Field::address)) +
                         " is no 4xxxx number: five or six digits, as in 00001, 10001, 30001 or 40001");
      number = token.reference_number() - 1;
    } else if (const auto radix = base(record, token, title)) {
      number = token.in(*radix) - (counting == Numbering::from_one ? 1 : 0);
    } else {
      return std::nullopt;
    }
    if (number < 0 || number > UINT16_MAX)
      throw InputError(fmt::format("{} is wire address {}, outside 0 to 65535; check --numbering and --address-base",
                                   cited(record.text(Field::address)), number));
    place.address = static_cast<std::uint16_t>(number);
    return place;
  }

  const Evidence& evidence_;
  const ImportOptions& options_;
  Findings& findings_;
  bool doubted_ = false;
};

}  // namespace

bool is_address(std::string_view text, bool marked) {
  const Tokens tokens = read_tokens(text);
  if (tokens.empty()) return false;
  return !marked || (tokens[0].marked() && is_digit(tokens[0].digits[0]));
}

std::vector<std::optional<Place>> read_addresses(const std::vector<Record>& records, const ImportOptions& options,
                                                 Findings& findings) {
  Evidence evidence;
  for (const Record& record : records) {
    for (const Token& token : read_tokens(record.text(Field::address))) evidence.add(token, record);
  }
  Reader reader(evidence, options, findings);
  std::vector<std::optional<Place>> places(records.size());
  for (std::size_t i = 0; i < records.size(); ++i) {
    try {
      places[i] = reader.place(records[i], read_tokens(records[i].text(Field::address)));
    } catch (const InputError& error) {
      findings.error(records[i], Field::address, error.what());
    }
  }
  return places;
}

}  // namespace metersim::table
