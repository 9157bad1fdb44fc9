import type { Image } from '@bootline/contract/client';
import type { ReactNode } from 'react';
import { CHAINS, FIRMWARE_NAMES } from '../firmware/vocabulary.ts';
import { formatBytes, formatCount } from '../text/format.ts';
import { Tags } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { CodeBlock } from '../ui/code-block.tsx';
import { codeLines, Fact, Facts } from '../ui/facts.tsx';
import { FullTime } from '../ui/relative-time.tsx';
import { LastUsedFact } from './image-status.tsx';
import { filesOf, importedFiles, KINDS, treeOf } from './kinds.ts';

const MOST_FILES = 6;

/** What an image that is not a bundle holds. */
export function ContentsCard({ image }: { image: Image }): ReactNode {
  const { cmdline, script, url, answerFiles } = image;
  return (
    <Card title="Contents">
      {(image.files.length > 0 || url || answerFiles.length > 0) && (
        <Facts>
          <FilesFact label="Kernel" files={filesOf(image, [image.kernel])} />
          <FilesFact label="Initrds" files={filesOf(image, image.initrds)} />
          <FilesFact label="Program" files={filesOf(image, [image.file])} />
          {url && <Fact label="Script URL">{codeLines([url])}</Fact>}
          {answerFiles.length > 0 && <Fact label="Answer files">{codeLines(answerFiles.map(({ name }) => name))}</Fact>}
          <FilesFact label={image.kind === 'file' ? 'Its tree' : 'Other files'} files={treeOf(image)} />
          <FilesFact label="Imported" files={importedFiles(image)} />
        </Facts>
      )}
      {(cmdline || script) && (
        <div className="px-4 pb-4 nth-2:pt-4">
          {cmdline && <CodeBlock title="Command line" text={cmdline} wrap />}
          {script && <CodeBlock title="Script" text={script} />}
        </div>
      )}
    </Card>
  );
}

function FilesFact({ label, files }: { label: string; files: Image['files'] }): ReactNode {
  if (files.length === 0) return null;
  return (
    <Fact label={label}>
      {files.slice(0, MOST_FILES).map(({ path, size }, index) => (
        <span key={index} className="flex items-baseline justify-between gap-3 leading-5">
          <code className="leading-5">{path}</code>
          <span className="text-xs whitespace-nowrap text-muted tabular-nums">{formatBytes(size)}</span>
        </span>
      ))}
      {files.length > MOST_FILES && (
        <span className="text-xs text-faint">and {formatCount(files.length - MOST_FILES)} more</span>
      )}
    </Fact>
  );
}

export function ImageFacts({ image }: { image: Image }): ReactNode {
  return (
    <Card title="Details">
      <Facts>
        <Fact label="Kind">{KINDS[image.kind].label}</Fact>
        <Fact label="Fits">
          {image.fits.length > 0 ? (
            <Tags values={image.fits.map((firmware) => FIRMWARE_NAMES[firmware])} />
          ) : (
            'No firmware'
          )}
        </Fact>
        <Fact label="Boot chain">{image.chain ? CHAINS[image.chain].label : 'As the network'}</Fact>
        <Fact label="Size">{image.bytes > 0 && formatBytes(image.bytes)}</Fact>
        <Fact label="Version">{String(image.version)}</Fact>
        <LastUsedFact image={image} />
        <Fact label="Added">
          <FullTime at={image.createdAt} />
        </Fact>
      </Facts>
    </Card>
  );
}
