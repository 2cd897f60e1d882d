#include "cli/profile_import.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "cli/outputs.hpp"
#include "harness/table/import.hpp"
#include "harness/table/words/text.hpp"
#include "harness/table/words/types.hpp"
#include "sim/base/error.hpp"
#include "sim/base/files.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {
namespace {

struct ImportFlags {
  std::string path, output, name, line, encoding, separator, decimal, base, numbering, addressing, table, type, order,
      scale, high_low;
  std::vector<std::string> columns;
  std::vector<std::string> types;
  bool raw_values = false;
  bool skip_bad_rows = false;
};

/// The enumerator that a flag's text names; nothing if the flag was not given.
template <typename Enum>
std::optional<Enum> chosen(std::string_view flag, const std::string& text, const std::vector<std::string_view>& names) {
  if (text.empty()) return std::nullopt;
  const auto found = std::ranges::find(names, table::key_of(text), table::key_of);
  if (found == names.end())
    throw InputError(fmt::format("{}: \"{}\" is unknown{}", flag, printable(text), suggest(text, names)));
  return static_cast<Enum>(found - names.begin());
}

table::ColumnChoice column_choice(const std::string& text) {
  const std::size_t equals = text.find('=');
  const auto field =
      chosen<table::Field>("--column", text.substr(0, equals), {table::field_names.begin(), table::field_names.end()});
  if (!field || equals == std::string::npos)
    throw InputError("--column takes FIELD=HEADER, as in --column address=Reg");
  return {*field, text.substr(equals + 1)};
}

table::TypeChoice type_choice(const std::string& text) {
  const std::size_t equals = text.rfind('=');
  if (equals == std::string::npos || equals == 0)
    throw InputError("--map-type takes WORD=TYPE, as in --map-type Analog=i16");
  table::TypeChoice choice{text.substr(0, equals), text.substr(equals + 1)};
  if (!table::type_of(choice.type))
    throw InputError(fmt::format("--map-type: \"{}\" is not a type{}", printable(choice.type),
                                 suggest(choice.type, {type_names.begin(), type_names.end()})));
  return choice;
}

std::optional<char> separator_of(const std::string& text) {
  constexpr std::string_view separators = ",;\t| ";
  if (text.size() == 1 && separators.find(text[0]) != std::string_view::npos) return text[0];
  const auto index = chosen<std::size_t>("--separator", text, {"comma", "semicolon", "tab", "pipe", "spaces"});
  return index ? std::optional(separators[*index]) : std::nullopt;
}

/// --name, or else the name of the output or the table, where a profile may have it.
std::string profile_name(const ImportFlags& flags) {
  const auto allowed = [](const std::string& name) {
    return std::ranges::all_of(
        name, [](char c) { return table::is_letter(c) || table::is_digit(c) || c == '_' || c == '.' || c == '-'; });
  };
  if (!allowed(flags.name)) throw InputError("--name: a profile's name has letters, digits, _, . and - only");
  if (!flags.name.empty()) return flags.name;
  for (const std::string& path : {flags.output, flags.path}) {
    std::string stem = std::filesystem::path(path).stem().string();
    if (!stem.empty() && stem != "-" && allowed(stem)) return stem;
  }
  return table::ImportOptions{}.name;
}

table::ImportOptions options_of(const ImportFlags& flags) {
  table::ImportOptions options;
  options.source = flags.path == "-" ? "standard input" : flags.path;
  options.name = profile_name(flags);
  if (!flags.line.empty()) options.line = parse_line_for(framings::rtu, flags.line);
  options.encoding = flags.encoding;
  options.separator = separator_of(flags.separator);
  options.decimal = chosen<table::Mark>("--decimal", flags.decimal, {"point", "comma"});
  for (const std::string& column : flags.columns) options.columns.push_back(column_choice(column));
  options.base = chosen<table::Base>("--address-base", flags.base, {"hex", "decimal"});
  options.numbering = chosen<table::Numbering>("--numbering", flags.numbering,
                                               {table::numbering_names.begin(), table::numbering_names.end()});
  options.parameter_addressing = chosen<bool>("--addressing", flags.addressing, {"register", "parameter"});
  options.table = chosen<Table>("--table", flags.table, {table_names.begin(), table_names.end()});
  options.type = chosen<Type>("--type", flags.type, {type_names.begin(), type_names.end()});
  options.order = chosen<ByteOrder>("--order", flags.order, {order_names.begin(), order_names.end()});
  options.scale_divides = chosen<bool>("--scale", flags.scale, {"multiplies", "divides"});
  options.joins_halves = chosen<bool>("--high-low", flags.high_low, {"apart", "join"});
  for (const std::string& type : flags.types) options.types.push_back(type_choice(type));
  options.skip_bad_rows = flags.skip_bad_rows;
  options.raw_values = flags.raw_values;
  return options;
}

/// Users edit an imported profile by hand, and may then import again out of habit.
bool would_replace_another(const std::string& output, const std::string& json) {
  std::error_code unknown;
  const bool is_file =
      output != "-" && std::filesystem::is_regular_file(output, unknown) && !names_own_descriptor(output);
  if (!is_file || std::filesystem::file_size(output, unknown) == 0) return false;
  std::ifstream file(output, std::ios::binary);
  return !std::equal(std::istreambuf_iterator<char>(file), {}, json.begin(), json.end());
}

void report(const table::Imported& imported) {
  for (const std::string& note : imported.notes) warn(note);
  const std::string table = format_table(imported.summary, "  ");
  warn(fmt::format("{} has {}:\n{}", imported.profile->name, counted(imported.profile->values.size(), "register"),
                   table.substr(0, table.size() - 1)));
  if (imported.doubts.empty()) return;
  warn(fmt::format("{} to check against the manual:\n  {}", counted(imported.doubts.size(), "doubt"),
                   join(imported.doubts, "\n  ")));
}

int run_import(const ImportFlags& flags) {
  const table::ImportOptions options = options_of(flags);
  const table::Imported imported = table::import_table(read_file(flags.path), options);
  const bool replaces_another = would_replace_another(flags.output, imported.json);
  write_result(flags.path, flags.output, imported.json);
  report(imported);
  if (replaces_another)
    warn(fmt::format("warning: {} had other content, and is replaced; any edits to it are lost", flags.output));
  return exit_status::passed;
}

}  // namespace

void add_profile_import(const Command& profile) {
  const auto flags = std::make_shared<ImportFlags>();
  const Command command = profile.subcommand("import", "Create a profile from a register table (register map)");
  command.option("TABLE", "", flags->path, "A CSV file, or text pasted from a manual; - is standard input",
                 Command::Need::required);
  command.option("-o,--output", "FILE", flags->output, "Write the profile to this file; default: standard output");
  command.option("--name", "NAME", flags->name,
                 "The profile's name; default: the name of the output file, or of the table's file");
  command.option("--line", "LINE", flags->line,
                 "The meter's baud rate, data bits, parity and stop bits; default: 9600-8N1");
  const Command file = command.group("Reading the file");
  file.option("--encoding", "NAME", flags->encoding,
              "Text encoding, such as gbk or windows-1251 (see `iconv --list`); default: detected");
  file.option("--separator", "NAME", flags->separator,
              "Cell separator: comma, semicolon, tab, pipe or spaces; default: detected");
  file.option("--decimal", "MARK", flags->decimal,
              "Decimal mark, for numbers such as 1,000: point or comma; default: detected");
  file.option("--column", "FIELD=HEADER", flags->columns,
              "Read a field, such as address, from the column with this header or letter. "
              "An empty HEADER leaves the field out; repeatable; default: detected");
  file.flag("--skip-bad-rows", flags->skip_bad_rows, "Skip and list the rows that have errors, instead of stopping");
  const Command addresses = command.group("Addresses");
  addresses.option("--address-base", "BASE", flags->base,
                   "Base of the addresses that have no 0x or H: hex or decimal; default: detected");
  addresses.option("--numbering", "KIND", flags->numbering,
                   "How the table numbers the first holding register: wire (as 0), from-1 (as 1), "
                   "4xxxx (as 40001) or 4xxxx-from-0 (as 40000); default: detected");
  addresses.option("--addressing", "KIND", flags->addressing,
                   "What one address counts: register (16 bits; default) or parameter (a whole value)");
  addresses.option("--table", "TABLE", flags->table,
                   "Modbus table for rows that name none: holding (default), input, coil or discrete");
  const Command values = command.group("Types and values");
  values.option("--type", "TYPE", flags->type, "Data type for rows that name none, such as i32 or f32; default: u16");
  values.option("--map-type", "WORD=TYPE", flags->types,
                "Read WORD in the type column as TYPE, as in Analog=i16/10; repeatable");
  values.option("--order", "ORDER", flags->order,
                "Byte order for rows that name none: ABCD (default), CDAB, BADC or DCBA");
  values.offer("--order", [] { return std::vector(order_names.begin(), order_names.end()); });
  values.option("--scale", "WAY", flags->scale,
                "Whether a factor such as 10 multiplies or divides the raw register value: "
                "multiplies or divides; default: detected");
  values.option("--high-low", "WAY", flags->high_low,
                "Read rows named high and low as one 32-bit value (join) or as two values (apart); "
                "default: detected");
  values.flag("--raw-values", flags->raw_values,
              "Read the table's values and limits as raw register values, not engineering units");
  command.example("metersim profile import registers.csv -o acme.json");
  command.action([flags] { return run_import(*flags); });
}

}  // namespace metersim::cli
