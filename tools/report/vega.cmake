# Debian ships Vega as separate CommonJS modules. This joins those that the report needs into one script, each after
# those that it requires.
set(script "const vega = (() => {\nconst modules = {};\n")
foreach(name util canvas time format loader dataflow statistics scale scenegraph expression selection functions
             event-selector runtime parser view transforms view-transforms encode label)
  file(READ ${VEGA_FOLDER}/vega-${name}.min.js code)
  string(REGEX REPLACE "//# sourceMappingURL=[^\n]*" "" code "${code}")
  string(REGEX REPLACE "^selection$" "selections" name ${name})
  string(APPEND script "(function (exports, module, require) {\n${code}\n})(modules['vega-${name}'] = {}, {}, name => modules[name]);\n")
endforeach()
string(APPEND script [[
for (const name of ['transforms', 'view-transforms', 'encode', 'label']) {
  Object.assign(modules['vega-dataflow'].transforms, modules['vega-' + name]);
}
return {parse: modules['vega-parser'].parse, View: modules['vega-view'].View};
})();
]])
set(vega_bundle ${PROJECT_BINARY_DIR}/embedded/vega.js)
file(WRITE ${vega_bundle}.new "${script}")
file(COPY_FILE ${vega_bundle}.new ${vega_bundle} ONLY_IF_DIFFERENT)
