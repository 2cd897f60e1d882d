#include "harness/table/registers/notation.hpp"

#include <algorithm>

#include "harness/table/words/terms.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"

namespace metersim::table {
namespace {

using Addresses = std::vector<WrittenAddress>;

/// The wire address that a numeral would be. Negative if it cannot be read so.
std::int64_t wire_address(const Numeral& numeral, Base base, Numbering numbering) {
  if (numbering == Numbering::reference) return numeral.reference_table() ? numeral.reference_number() - 1 : -1;
  if (base == Base::decimal && !numeral.plain()) return -1;
  return numeral.in(base) - (numbering == Numbering::from_one ? 1 : 0);
}

/// A way to read a column and its twin, under which both may give the same addresses.
struct Pairing {
  Base base = Base::decimal;
  Numbering numbering = Numbering::wire;
  Base twin_base = Base::decimal;
  Numbering twin_numbering = Numbering::wire;

  [[nodiscard]] bool holds_for(const Numeral& numeral, const Numeral& twin) const {
    const std::int64_t address = wire_address(numeral, base, numbering);
    return address >= 0 && address == wire_address(twin, twin_base, twin_numbering);
  }
};

std::optional<Numeral> twin_of(const WrittenAddress& address, std::optional<std::size_t> column) {
  if (!column) return address.cell.twin;
  const auto cell = read_address_cell(address.entry->record.row->text(*column));
  return cell ? std::optional(cell->first) : std::nullopt;
}

/// Two forms of one address settle each other: 30021 beside 20, 256 beside 0x100, or 1001 beside 1000.
std::optional<Pairing> pair_with(Addresses& addresses, std::optional<std::size_t> column) {
  using enum Numbering;
  constexpr std::array<std::pair<Numbering, Numbering>, 6> numberings{
      {{reference, wire}, {wire, reference}, {from_one, wire}, {wire, from_one}, {wire, wire}, {from_one, reference}}};
  for (WrittenAddress& address : addresses) address.twin = twin_of(address, column);
  const auto twins =
      std::ranges::count_if(addresses, [](const WrittenAddress& address) { return address.twin.has_value(); });
  std::optional<Pairing> best;
  std::ptrdiff_t most_agreeing = 0;
  for (const auto& [numbering, twin_numbering] : numberings) {
    for (const Base base : {Base::decimal, Base::hex}) {
      for (const Base twin_base : {Base::decimal, Base::hex}) {
        const Pairing pairing{base, numbering, twin_base, twin_numbering};
        const auto agreeing = std::ranges::count_if(addresses, [&](const WrittenAddress& address) {
          return address.twin && pairing.holds_for(address.cell.first, *address.twin);
        });
        if (agreeing <= most_agreeing) continue;
        most_agreeing = agreeing;
        best = pairing;
      }
    }
  }
  return most_agreeing * 5 >= twins * 4 && twins * 2 >= std::ssize(addresses) ? best : std::nullopt;
}

class NotationFinder {
 public:
  NotationFinder(Addresses& addresses, const Context& context)
      : addresses_(addresses),
        options_(context.options),
        findings_(context.findings),
        layout_(*addresses.front().entry->record.layout),
        title_(key_of(layout_.title(Field::address))) {}

  std::optional<Notation> find() {
    find_pairing();
    const auto numbering = find_numbering();
    if (!numbering) return std::nullopt;
    Notation notation{.numbering = *numbering};
    notation.twins_name_tables = pairing_ && pairing_->twin_numbering == Numbering::reference;
    const bool has_references = numbering == Numbering::reference || numbering == Numbering::reference_from_zero;
    if (!has_references && !find_base(notation)) return std::nullopt;
    return notation;
  }

 private:
  template <typename Test>
  [[nodiscard]] const WrittenAddress* first_with(Test test) const {
    const auto found = std::ranges::find_if(addresses_, [&](const WrittenAddress& address) {
      return test(address.cell.first) || (address.cell.last && test(*address.cell.last));
    });
    return found == addresses_.end() ? nullptr : &*found;
  }

  template <typename Test>
  [[nodiscard]] std::ptrdiff_t count(Test test) const {
    return std::ranges::count_if(addresses_, [&](const WrittenAddress& address) { return test(address.cell.first); });
  }

  [[nodiscard]] bool title_says_hex() const {
    return mentions(title_, "hex|十六进制|16进制") && !title_says_decimal_too();
  }
  [[nodiscard]] bool title_says_decimal_too() const { return mentions(title_, "dec|dez|十进制|10进制"); }

  void ask(const WrittenAddress& address, const std::string& question) {
    findings_.question(address.entry->record.spot(Field::address), question);
  }

  void find_pairing() {
    pairing_ = pair_with(addresses_, std::nullopt);
    for (const std::size_t column : layout_.other_addresses) {
      if (!pairing_) pairing_ = pair_with(addresses_, column);
    }
    const bool has_rival =
        !pairing_ && !layout_.other_addresses.empty() && options_.choice_for(Field::address) == nullptr;
    if (has_rival) {
      const Spot rival{0, layout_.other_addresses.front(), layout_.title(layout_.other_addresses.front())};
      findings_.doubt(fmt::format("{} has other addresses, and is not read (--column address={})", rival.column_text(),
                                  column_letters(rival.column)));
    }
    for (WrittenAddress& address : addresses_) {
      const bool agrees = pairing_ && address.twin && pairing_->holds_for(address.cell.first, *address.twin);
      if (pairing_ && address.twin && !agrees)
        findings_.doubt("the two forms of the address differ", address.entry->row());
      if (!agrees) address.twin.reset();
    }
  }

  Numbering settled(Numbering numbering, const std::string& basis) {
    constexpr std::array<std::string_view, 4> meanings{"from 0", "from 1", "40001 is 0", "40000 is 0"};
    findings_.basis(Aspect::numbering, basis, std::string(meanings.at(static_cast<std::size_t>(numbering))));
    return numbering;
  }

  std::optional<Numbering> find_numbering() {
    const bool flag_means_twins =
        options_.numbering == Numbering::reference && pairing_ && pairing_->twin_numbering == Numbering::reference;
    if (flag_means_twins) return settled(pairing_->numbering, "--numbering");
    if (options_.numbering) return settled(*options_.numbering, "--numbering");
    if (layout_.is_export || mentions(title_, "wire|pdu|0based|zerobased|base0"))
      return settled(Numbering::wire, "the header");
    const bool has_references = count([](const Numeral& numeral) { return numeral.reference_table().has_value(); }) > 0;
    if (mentions(title_, "1based|onebased|base1") && !mentions(title_, "base10|base16") && !has_references)
      return settled(Numbering::from_one, "the header");
    if (pairing_ && pairing_->numbering == Numbering::from_one && pairing_->twin_numbering == Numbering::reference) {
      ask(addresses_.front(),
          "these are the last digits of the 4xxxx numbers beside them, which mostly count from 1 "
          "(--numbering from-1), but on some devices from 0 (--numbering wire)");
      return std::nullopt;
    }
    const bool differ_in_numbering = pairing_ && pairing_->numbering != pairing_->twin_numbering;
    if (differ_in_numbering) return settled(pairing_->numbering, "the two forms of each address");
    const auto is_reference = [](const Numeral& numeral) {
      return !holds_bits(numeral.reference_table().value_or(Table::coil));
    };
    const auto is_other_large = [&](const Numeral& numeral) { return numeral.plain() && !numeral.reference_table(); };
    const bool is_hex =
        options_.base == Base::hex || title_says_hex() || (pairing_ && pairing_->twin_base == Base::hex);
    const auto references = is_hex ? 0 : count(is_reference);
    if (references > count(is_other_large)) return numbering_of_references(*first_with(is_reference));
    for (const WrittenAddress& address : addresses_) {
      if (references > 0 && is_reference(address.cell.first))
        findings_.doubt("taken as a wire address, since other rows are not 3xxxx or 4xxxx (--numbering 4xxxx)",
                        address.entry->row());
    }
    if (count([](const Numeral& numeral) { return numeral.in(Base::hex) == 0; }) > 0)
      return settled(Numbering::wire, "the address 0");
    return settled(Numbering::wire, "assumed (--numbering)");
  }

  /// Whether rows of 3xxxx are called input registers, and rows of 4xxxx holding registers.
  [[nodiscard]] bool tables_confirm_references() const {
    std::set<Table> confirmed;
    for (const WrittenAddress& address : addresses_) {
      const Record& record = address.entry->record;
      const auto stated = record.has(Field::table) ? table_named(record.text(Field::table)) : record.section_table;
      if (stated && stated == address.cell.first.reference_table()) confirmed.insert(*stated);
    }
    return confirmed.contains(Table::input) && confirmed.contains(Table::holding);
  }

  std::optional<Numbering> numbering_of_references(const WrittenAddress& example) {
    const auto is_zero = [](const Numeral& numeral) {
      return numeral.reference_table() && numeral.reference_number() == 0 && !numeral.padded();
    };
    const WrittenAddress* zero = first_with(is_zero);
    const bool has_six_digits =
        count([](const Numeral& numeral) { return numeral.reference_table() && numeral.digits.size() == 6; }) > 0;
    if (has_six_digits || mentions(title_, "plc|4x") || tables_confirm_references())
      return settled(zero != nullptr ? Numbering::reference_from_zero : Numbering::reference,
                     "their length, header or tables (--numbering)");
    const WrittenAddress& shown = zero != nullptr ? *zero : example;
    const Numeral& numeral = shown.cell.first;
    ask(shown, fmt::format("{} may be {} address {} (--numbering {}) or the wire address {} (--numbering wire)",
                           numeral.digits, name_of(numeral.reference_table().value_or(Table::holding)),
                           numeral.reference_number() - (zero != nullptr ? 0 : 1),
                           zero != nullptr ? "4xxxx-from-0" : "4xxxx", numeral.in(Base::decimal)));
    return std::nullopt;
  }

  /// A row at 10 that follows one at 09 directly, in a table that goes on without gaps, is decimal.
  [[nodiscard]] bool carries_at_ten() const {
    std::size_t carries = 0;
    for (std::size_t i = 1; i < addresses_.size(); ++i) {
      const Numeral& before = addresses_[i - 1].cell.first;
      const Numeral& numeral = addresses_[i].cell.first;
      carries += before.digits.ends_with('9') && numeral.in(Base::decimal) == before.in(Base::decimal) + 1 ? 1 : 0;
    }
    return carries >= 2;
  }

  bool find_base(Notation& notation) {
    const auto is_unmarked = [](const Numeral& numeral) { return !numeral.marked(); };
    if (first_with(is_unmarked) == nullptr) return true;
    const auto take = [&](std::optional<Base> base, std::string_view why) {
      notation.base = base;
      if (base)
        findings_.note(fmt::format("addresses with no 0x or H are {}{} (--address-base)",
                                   base == Base::hex ? "hex" : "decimal", why));
      return true;
    };
    if (options_.base) return take(options_.base, "");
    if (title_says_hex()) return take(Base::hex, ", as the header says");
    const bool has_letters =
        first_with([](const Numeral& numeral) { return !numeral.marked() && numeral.has_letter(); }) != nullptr;
    if (title_says_decimal_too() && !has_letters) return take(Base::decimal, ", as the header says");
    if (pairing_ && (pairing_->base != pairing_->twin_base || pairing_->twin_numbering == Numbering::reference))
      return take(pairing_->base, ", as their other form shows");
    if (has_letters) return take(Base::hex, ", since the column has hex letters");
    if (first_with([](const Numeral& numeral) { return numeral.marked(); }) != nullptr) return take(std::nullopt, "");
    const auto* padded =
        first_with([](const Numeral& numeral) { return numeral.padded() && numeral.in(Base::hex) > 9; });
    if (carries_at_ten()) return take(Base::decimal, ", since 10 follows 9");
    if (padded == nullptr) {
      const bool may_be_hex = count([](const Numeral& numeral) { return numeral.digits.size() > 4; }) == 0;
      if (may_be_hex && count([](const Numeral& numeral) { return numeral.digits.size() > 1; }) > 0)
        findings_.basis(Aspect::address, "assumed decimal (--address-base)");
      notation.base = Base::decimal;
      return true;
    }
    const Numeral numeral =
        padded->cell.first.in(Base::hex) > 9 ? padded->cell.first : padded->cell.last.value_or(Numeral{});
    ask(*padded, fmt::format("{} may be hex, {} (--address-base hex), or decimal, {} (--address-base decimal)",
                             numeral.digits, numeral.in(Base::hex), numeral.in(Base::decimal)));
    return false;
  }

  Addresses& addresses_;
  const ImportOptions& options_;
  Findings& findings_;
  const Layout& layout_;
  std::string title_;
  std::optional<Pairing> pairing_;
};

}  // namespace

std::optional<Notation> find_notation(std::vector<WrittenAddress>& addresses, const Context& context) {
  return NotationFinder(addresses, context).find();
}

}  // namespace metersim::table
