export type Shell = keyof typeof scripts;

/**
 * Each script hands the words so far to `ftl completion SHELL --`, so a saved one stays right after an upgrade.
 * The answer must therefore keep its form: `:files`, `:folders`, or lines of a word, a tab and a description.
 */
export const scripts = {
  bash: {
    install: 'eval "$(ftl completion bash)"',
    text: String.raw`_ftl() {
  local line
  COMPREPLY=()
  while IFS= read -r line; do
    case $line in
      :files) compopt -o default 2>/dev/null ;;
      :folders) compopt -o dirnames 2>/dev/null ;;
      ?*) COMPREPLY+=("@{line%%$'\t'*}") ;;
    esac
  done < <("@{1/#\~/$HOME}" completion bash -- "@{COMP_WORDS[@]:1:COMP_CWORD-1}" "$2" 2>/dev/null)
}
complete -F _ftl ftl
`.replaceAll("@{", "${"),
  },
  zsh: {
    install: 'eval "$(ftl completion zsh)"',
    text: String.raw`#compdef ftl
_ftl() {
  local -a lines
  lines=(@{(f)"$(@{~words[1]} completion zsh -- "@{(@Q)words[2,CURRENT-1]}" "$PREFIX" 2>/dev/null)"})
  case $lines[1] in
    :files) compset -P '--*='; _files ;;
    :folders) compset -P '--*='; _files -/ ;;
    *)
      lines=(@{lines//:/\\:})
      lines=(@{lines/%$'\t'})
      lines=(@{lines/$'\t'/:})
      _describe ftl lines
      ;;
  esac
}
if [[ $funcstack[1] == _ftl ]]; then _ftl "$@"; else compdef _ftl ftl; fi
`.replaceAll("@{", "${"),
  },
  fish: {
    install: "ftl completion fish > ~/.config/fish/completions/ftl.fish",
    text: `function __ftl_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l program (string replace -r '^~' $HOME -- $words[1])
    set -e words[1]
    set -l lines ($program completion fish -- $words "$current" 2>/dev/null)
    switch "$lines[1]"
        case :files
            __fish_complete_path "$current"
        case :folders
            __fish_complete_directories "$current"
        case '?*'
            printf '%s\\n' $lines
    end
end
complete -c ftl -f -a '(__ftl_complete)'
`,
  },
};
