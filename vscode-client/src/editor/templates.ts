/** The text of new files. */

/** A snippet: the smallest model that has a probability. */
export const MODEL_SNIPPET = `<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
\t<define-fault-tree name="\${1:Cooling}">
\t\t<define-gate name="\${2:NoFlow}">
\t\t\t<label>\${3:Neither pump delivers}</label>
\t\t\t<and>
\t\t\t\t<basic-event name="\${4:PumpA}"/>
\t\t\t\t<basic-event name="\${5:PumpB}"/>$0
\t\t\t</and>
\t\t</define-gate>
\t</define-fault-tree>
\t<model-data>
\t\t<define-basic-event name="$4">
\t\t\t<float value="\${6:1e-3}"/>
\t\t</define-basic-event>
\t\t<define-basic-event name="$5">
\t\t\t<float value="\${7:1e-3}"/>
\t\t</define-basic-event>
\t</model-data>
</opsa-mef>
`;

/** Starts from the editor's settings, since the file wins over them and creating it should change nothing. */
export function projectFileText(profile: string, missionTime: number): string {
  return `# Settings for the MEF models in this folder. They win over each user's editor settings.

# "standard", or "scram" to also report what the SCRAM engine would refuse.
profile = ${JSON.stringify(profile)}

# In hours.
mission-time = ${missionTime}

# Files to leave out.
# exclude = ["archive/**"]

# Files that are analysed together though no <include> links them. Repeat for each model.
# [[model]]
# name = "plant"
# files = ["event-trees.xml", "systems/*.xml"]

# "off", "hint", "information", "warning" or "error" for any diagnostic code.
# [severity]
# undeclared-basic-event = "error"
`;
}
