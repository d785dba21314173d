#include <algorithm>

#include <fmt/format.h>

#include "help.hpp"
#include "text.hpp"

namespace splinecast::cli {
namespace {

/// Running text for roff, in which a dash that starts an option stays a dash that can be pasted.
std::string roff(std::string_view text) {
  std::string escaped = text.starts_with('.') ? "\\&" : "";
  for (const char c : text) {
    escaped += c == '-' ? "\\-" : c == '\'' ? "\\(aq" : c == '\\' ? "\\e" : std::string(1, c);
  }
  return escaped;
}

std::string roff_entry(std::string_view term, std::string_view meaning) {
  return fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(term), roff(meaning));
}

/// Text for Markdown, with options set as code.
std::string markdown(std::string_view text) {
  std::vector<std::string> words;
  for (std::string_view word : split(text, " ")) {
    const std::size_t start = word.find_first_not_of('('), end = word.find_last_not_of(".,:;)") + 1;
    const bool option = word.find("--") == start || word == "-o";
    words.push_back(option && start < end
                        ? fmt::format("{}`{}`{}", word.substr(0, start),
                                      word.substr(start, end - start), word.substr(end))
                        : std::string(word));
  }
  return fmt::format("{}", fmt::join(words, " "));
}

std::string markdown_row(std::string_view term, std::string_view meaning) {
  return fmt::format("| `{}` | {} |\n", fmt::join(split(term, "|"), "\\|"),
                     fmt::join(split(markdown(meaning), "|"), "\\|"));
}

/// The first command that has exactly this group, which is where the manuals spell it out.
const Command& first_with(const OptionGroup& group) {
  return *std::find_if(commands().begin(), commands().end(), [&](const Command& command) {
    return std::find(command.groups.begin(), command.groups.end(), group) != command.groups.end();
  });
}

/// "--a, --b and --c".
std::string names_in(const OptionGroup& group) {
  std::vector<std::string> names;
  names.reserve(group.options.size());
  for (const Option& option : group.options) names.push_back(fmt::format("--{}", option.name));
  return listed({names.begin(), names.end()}, "and");
}

std::string roff_options(const OptionGroup& group) {
  std::string text;
  for (const Option& option : group.options) text += roff_entry(heading_of(option), option.help);
  return text;
}

std::string markdown_options(const OptionGroup& group) {
  std::string text = fmt::format("\n| {} | |\n| --- | --- |\n", group.title);
  for (const Option& option : group.options) text += markdown_row(heading_of(option), option.help);
  return text;
}

}  // namespace

std::string man_page() {
  std::string page =
      ".TH SPLINECAST 1 \"\" \"splinecast " SPLINECAST_VERSION
      "\" \"User Commands\"\n.nh\n.ad l\n"
      ".SH NAME\nsplinecast \\- turn scanned points into CAD geometry\n.SH SYNOPSIS\n";
  for (const Command& command : commands()) page += roff(usage_of(command)) + "\n.br\n";
  page += fmt::format("splinecast \\-\\-version\n.SH DESCRIPTION\n{}\n.PP\n{}\n", roff(kPurpose),
                      roff(kConventions));
  page += ".SH OPTIONS OF EVERY COMMAND\n" + roff_options(general_options());
  for (const Command& command : commands()) {
    page += fmt::format(".SH \"splinecast {}\"\n{}\n", command.name, roff(command.description));
    for (const OptionGroup& group : command.groups) {
      const Command& first = first_with(group);
      page += fmt::format(".SS \"{}\"\n", roff(group.title));
      page += &first == &command
                  ? roff_options(group)
                  : fmt::format("{}, as for \\fB{}\\fR.\n", roff(names_in(group)), first.name);
    }
    page += ".SS Examples\n";
    for (const Example& example : command.examples) {
      page +=
          fmt::format(".TP\n{}:\nsplinecast {}\n", roff(example.purpose), roff(example.arguments));
    }
  }
  page += ".SH EXIT STATUS\n";
  for (const Entry& status : kStatuses) page += roff_entry(status.term, status.meaning);
  page += ".SH ENVIRONMENT\n";
  for (const Entry& variable : kEnvironment) page += roff_entry(variable.term, variable.meaning);
  return page;
}

std::string markdown_reference() {
  std::string page =
      "<!-- Made from the option table: splinecast help --format markdown > docs/commands.md -->\n"
      "# Commands\n\n| Command | Does |\n| --- | --- |\n";
  for (const Command& command : commands()) {
    page += fmt::format("| [`{0}`](#{0}) | {1} |\n", command.name, markdown(command.summary));
  }
  page += fmt::format("\n{}\n\n| Exit status | |\n| --- | --- |\n", markdown(kConventions));
  for (const Entry& status : kStatuses) page += markdown_row(status.term, status.meaning);
  page += "\n| Environment | |\n| --- | --- |\n";
  for (const Entry& variable : kEnvironment) page += markdown_row(variable.term, variable.meaning);
  page += markdown_options({"Options of every command", general_options().options});
  for (const Command& command : commands()) {
    page += fmt::format("\n## {}\n\n`{}`\n\n{}\n", command.name, usage_of(command),
                        markdown(command.description));
    for (const OptionGroup& group : command.groups) {
      const Command& first = first_with(group);
      page += &first == &command ? markdown_options(group)
                                 : fmt::format("\n{0}: {1}, as for [`{2}`](#{2}).\n", group.title,
                                               markdown(names_in(group)), first.name);
    }
  }
  return page;
}

std::string bash_completion() {
  std::string names, options, values;
  for (const Command& command : commands()) {
    names += fmt::format("{} ", command.name);
    options += fmt::format("      {}) words='", command.name);
    for (const Option& option : options_of(command)) {
      options += fmt::format("--{} ", option.name);
      const bool names_file = option.value == "OUT" || option.value == "FILE" ||
                              option.value == "POINTS" || option.value.starts_with("F.");
      if (option.value.empty() || names_file) continue;
      std::vector<std::string_view> choices = choices_of(option);
      for (std::string_view& choice : choices) choice = choice.substr(0, choice.find('='));
      values += fmt::format("      {}:--{}) words='{}' ;;\n", command.name, option.name,
                            fmt::join(choices, " "));
    }
    options += "' ;;\n";
  }
  return fmt::format(R"(# shellcheck shell=bash
# Bash completion for splinecast, made by: splinecast help --format bash
_splinecast() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} words=''
  COMPREPLY=()
  # Bash cuts --option=value into three words.
  if [[ $word == = ]]; then
    word=''
  elif [[ $previous == = ]]; then
    previous=${{COMP_WORDS[COMP_CWORD - 2]}}
  fi
  if ((COMP_CWORD == 1)) || [[ $previous == help ]]; then
    words='{}--help --version'
  elif [[ $word == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
  else
    case ${{COMP_WORDS[1]}}:$previous in
{}      *) compopt -o default 2>/dev/null; return 0 ;;
    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -F _splinecast splinecast
)",
                     names, options, values);
}

}  // namespace splinecast::cli
