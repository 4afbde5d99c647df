import { TemplateError } from '../../scriban/errors.js';
import type { Settings } from '../../scriban/runtime/run.js';
import { MISSING } from '../../scriban/runtime/values.js';
import { Template } from '../../scriban/template.js';
import { generatorSettings } from './compile.js';
import type { GeneratorInputs } from './program.js';
import { refusingFaults, warningsOf } from './template-checks.js';
import { TemplateInputs } from './template-inputs.js';

const settings: Record<'script' | 'text', Settings> = {
  // A script is tried out to become a generator, so it gets a generator's budget.
  script: { ...generatorSettings, allowsClockAndRandom: true },
  text: {
    ...generatorSettings,
    allowsClockAndRandom: true,
    /** @limit Templates | Steps of a text preview */
    steps: 500_000,
    /** @limit Templates | Turns of any one loop in a text preview */
    loopTurns: 1000,
  },
};

/** Renders as Scriban does, so a missing attribute is null. A script that writes nothing gives null. */
export function previewTemplate(
  template: string,
  mode: 'script' | 'text',
  inputs: GeneratorInputs,
): { output: string | null; warnings: readonly string[] } {
  return refusingFaults(template, () => {
    const compiled = new Template(template, mode, settings[mode]);
    const { output, writes } = compiled.run(new TemplateInputs(inputs, undefined));
    const warnings = warningsOf(template, compiled.program);
    if (mode === 'text') return { output, warnings };
    if (writes > 0 && needsMissingAttribute(compiled, inputs)) {
      warnings.push('The output uses a missing attribute, so a generator would give no attribute.');
    }
    return { output: writes > 0 ? output : null, warnings };
  });
}

function needsMissingAttribute(template: Template, inputs: GeneratorInputs): boolean {
  try {
    return template.run(new TemplateInputs(inputs, MISSING)).usedMissing;
  } catch (error) {
    if (error instanceof TemplateError) return false;
    throw error;
  }
}
