#include "tools/cli/command_pages.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/strings.h"
#include "core/version.h"
#include "tools/cli/command.h"

namespace iowatt::cli {
namespace {

constexpr const char* conventions =
    "Results go to standard output, and progress and warnings to standard error. The exit code is 0 when the work is "
    "done, "
    "1 when a check or a run failed, and 2 for bad input or usage.";

/// With their listed options only.
std::vector<Command> listed_commands() {
  std::vector<Command> commands = all_commands();
  std::erase_if(commands, [](const Command& command) { return command.hidden; });
  for (Command& command : commands)
    std::erase_if(command.options, [](const Option& option) { return option.help.empty(); });
  return commands;
}

std::string spelling(const Option& option) {
  const std::vector<std::string> names = split(option.name, ',');
  return (names.size() > 1 ? "-" + names[1] + ", --" : "--") + names[0] +
         (option.value.empty() ? "" : " " + option.value);
}

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) c == '\\' ? escaped.append("\\e") : c == '-' ? escaped.append("\\-") : escaped.append(1, c);
  return escaped;
}

}  // namespace

std::string commands_page() {
  std::string text = fmt::format("# Reference: commands\n\nWritten by `iowatt manual commands`.\n\n{}\n", conventions);
  for (const Command& command : listed_commands()) {
    text += fmt::format("\n## iowatt {}\n\n`{}`\n\n{}.\n", command.name,
                        trim("iowatt " + command.name + " " + command.operands), command.summary);
    if (!command.options.empty()) text += "\n";
    for (const Option& option : command.options) text += fmt::format("- `{}`: {}\n", spelling(option), option.help);
  }
  return text;
}

std::string man_page() {
  std::string text = fmt::format(
      ".TH IOWATT 1 \"\" \"iowatt {}\"\n.SH NAME\niowatt \\- simulate the energy and the I/O of a data center\n"
      ".SH SYNOPSIS\n.B iowatt\nCOMMAND [options]\n.SH DESCRIPTION\n{}\n.SH COMMANDS\n",
      version(), roff(conventions));
  for (const Command& command : listed_commands()) {
    text += fmt::format(".SS \"{}\"\n{}.\n", roff(command.name + " " + command.operands), roff(command.summary));
    for (const Option& option : command.options)
      text += fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(spelling(option)), roff(option.help));
  }
  return text +
         ".SH ENVIRONMENT\n.TP\n.B IOWATT_DATA\nThe folder of public traces that the example scenarios read.\n"
         ".TP\n.B IOWATT_CACHE\nThe folder of models that policies have trained.\n"
         ".SH SEE ALSO\nThe manual, in share/doc/iowatt, and the examples, in share/iowatt.\n";
}

std::string bash_completion() {
  std::string cases;
  std::vector<std::string> first_words;
  std::string second_words;
  for (const Command& command : listed_commands()) {
    const std::vector<std::string> words = split(command.name, ' ');
    if (std::ranges::count(first_words, words[0]) == 0) first_words.push_back(words[0]);
    if (words.size() > 1)
      second_words +=
          fmt::format("  [[ $COMP_CWORD == 2 && ${{COMP_WORDS[1]}} == {} ]] && words+=' {}'\n", words[0], words[1]);
    std::string options = "--help";
    for (const Option& option : command.options) options += " --" + split(option.name, ',').front();
    const bool chooses = command.operands.find('|') != std::string::npos;
    cases += fmt::format("    '{} '*) options='{}' words='{}' ;;\n", command.name, options,
                         chooses ? join(split(command.operands, '|'), " ") : "");
  }
  return fmt::format(R"bash(# Written by 'iowatt manual bash'.
_iowatt() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} options='--help --version' words=''
  case "${{COMP_WORDS[*]:1:COMP_CWORD-1}} " in
    ' ') words='{}' ;;
{}  esac
{}  case ${{COMP_WORDS[COMP_CWORD - 1]}} in
    --device | --base) words=$("${{COMP_WORDS[0]}}" list devices | awk 'NR > 1 {{print $1}}') ;;
  esac
  [[ $word != -* ]] || words=$options
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _iowatt iowatt
)bash",
                     join(first_words, " "), cases, second_words);
}

}  // namespace iowatt::cli
