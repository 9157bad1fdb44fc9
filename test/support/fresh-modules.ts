// Runs before each unit test file. The files share processes, and so loaded packages, but none of our modules' state.
import { vi } from 'vitest';

vi.resetModules();
vi.useRealTimers();
vi.restoreAllMocks();
vi.unstubAllEnvs();
